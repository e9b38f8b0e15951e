# Controllers run on servers, and a server needs a controller. Here the loss of server1 alone brings
# all of them down:
#
#   ryu-psr harden configs/dependencies/regions.yaml --fail server1
version: 1
clusters:
  east: {may_support: [east, core]}
  core: {}
  west: {may_support: [west, core]}
functions:
  east-control: {cluster: east, supported_by: [server1]}
  core-control: {cluster: core, supported_by: [server1, server2]}
  west-control: {cluster: west, supported_by: [server3, server4]}
infrastructure:
  server1: {cluster: east, supported_by: [east-control, core-control], utility: 3}
  server2: {cluster: east, supported_by: [east-control]}
  server3: {cluster: core, supported_by: [core-control], effort: 2}
  server4: {cluster: west, supported_by: [core-control]}
  server5: {cluster: west, supported_by: [core-control, west-control]}
links:
  - [server1, server2]
  - [server2, server3]
  - [server3, server4]
  - [server4, server5]
