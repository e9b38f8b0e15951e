# Prometheus alert rules to start from. Name this file under rule_files, and the scrape job ryu-psr.
groups:
  - name: ryu-psr
    rules:
      - alert: NoControllerPlans
        expr: absent(ryu_psr_planner == 1)
        for: 30s
        labels: {severity: critical}
        annotations: {summary: "Traffic flows on, but failures are not being healed."}
      - alert: SliceDown
        expr: ryu_psr_slices{state="down"} > 0
        for: 30s
        labels: {severity: critical}
        annotations: {summary: "{{ $value }} slices are down. See ryu-psr repairs."}
      - alert: SliceDegradedOrRejected
        expr: ryu_psr_slices{state=~"degraded|rejected"} > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "{{ $value }} slices are {{ $labels.state }}."}
      - alert: RulesNotConfirmed
        expr: ryu_psr_ready == 0
        for: 2m
        labels: {severity: warning}
        annotations: {summary: "The switches do not have the current rules. See ryu-psr status."}
      - alert: StateNotStored
        expr: ryu_psr_store_failed == 1
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "The state cannot be written."}
      - alert: ReloadFailed
        expr: ryu_psr_reload_failed == 1
        labels: {severity: warning}
        annotations: {summary: "The network file has errors, and the next start would fail."}
      - alert: SwitchErrors
        expr: increase(ryu_psr_openflow_errors_total[10m]) > 0
        labels: {severity: warning}
        annotations: {summary: "Switches are refusing rules."}
      - alert: SlowRecovery
        expr: histogram_quantile(0.95, rate(ryu_psr_recovery_seconds_bucket[1h])) > 0.5
        labels: {severity: warning}
        annotations: {summary: "Recoveries take over half a second."}
      - alert: LinkNearlyFull
        expr: ryu_psr_link_load_bits_per_second / ryu_psr_link_bandwidth_bits_per_second > 0.9
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "Link {{ $labels.link }} is over 90% full."}
