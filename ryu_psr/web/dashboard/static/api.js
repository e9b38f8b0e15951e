// Asks the controller, with the token that this tab was given.

const TOKEN = "ryu-psr-token";

export class Refusal extends Error {
  constructor(status, errors) {
    super(errors.join("; "));
    this.status = status;
  }
}

export const hasToken = () => sessionStorage.getItem(TOKEN) !== null;

export function keepToken(token) {
  // A header holds only bytes: a stray letter must be refused, not make every request throw.
  sessionStorage.setItem(TOKEN, String.fromCharCode(...new TextEncoder().encode(token.trim())));
}

export async function ask(route, { body, seconds = 10 } = {}) {
  const response = await fetch(`api/v1/${route}`, {
    method: body ? "POST" : "GET",
    body: body && JSON.stringify(body),
    headers: hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}` } : {},
    cache: "no-store",
    signal: AbortSignal.timeout(1000 * seconds),
  });
  if (response.ok) return response.json();
  const answer = await response.json().catch(() => ({}));
  throw new Refusal(response.status, answer.errors ?? [`HTTP status ${response.status}`]);
}

export const causeOf = (error) => (error instanceof Refusal ? error.message : "it does not answer");
