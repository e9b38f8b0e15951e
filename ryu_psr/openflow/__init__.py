"""Rules and events to and from the wire. Only this package knows Ryu from os-ken."""
