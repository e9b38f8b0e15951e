version: 1
clusters:
  east: {may_support: [east, west]}
  west: {}
functions:
  f1: {cluster: east, supported_by: [h1]}
  f2: {cluster: west, supported_by: [h1, h2], may_support: [west, east]}
infrastructure:
  h1: {cluster: east, supported_by: [f1, f2], utility: 3, effort: 2}
  h2: {cluster: west, supported_by: [f1]}
links: [[h1, h2]]
