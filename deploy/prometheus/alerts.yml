# Every replica reports the same database gauges, hence max. Counters are per process, hence sum.
groups:
  - name: kaitsu
    rules:
      - alert: KaitsuNotReporting
        expr: absent(kaitsu_orders_stuck)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Kaitsu is down, is not scraped, or cannot read its database. See /readyz.

      - alert: KaitsuOrdersStuck
        expr: max(kaitsu_orders_stuck) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "Orders making no progress: {{ $value }}. Run kaitsu orders list --stuck."

      - alert: KaitsuOrdersFailed
        expr: max(kaitsu_orders_failed) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Failed orders waiting for a person: {{ $value }}. Run kaitsu orders list."

      - alert: KaitsuRequestsStuck
        expr: max(kaitsu_requests_stuck) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Signups, checkouts or subscription actions not ending: {{ $value }}."

      - alert: KaitsuOutcomeInDoubt
        expr: sum by (result) (increase(kaitsu_orders_ended_total{result=~"OUTCOME_UNKNOWN|UNDO_FAILED"}[30m])) > 0
        labels: { severity: critical }
        annotations:
          summary: An order stopped with {{ $labels.result }}. A charge or a SIM line may be left behind.

      - alert: KaitsuActivationSlow
        expr: |
          sum(increase(kaitsu_order_activation_seconds_count[1h])) >= 5
          and
          histogram_quantile(0.5, sum by (le) (rate(kaitsu_order_activation_seconds_bucket[1h]))) > 300
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Most of the last hour's activations took over 5 minutes.

      - alert: KaitsuMailRejected
        expr: sum(increase(kaitsu_vendor_errors_total{system="mail", kind="refused"}[30m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A mail server refused a message for good.

      - alert: KaitsuCaseRefused
        expr: sum(increase(kaitsu_cases_refused_total[30m])) > 0
        labels: { severity: critical }
        annotations:
          summary: Salesforce refused a Case, so staff were not told of something.

      # Refusals are left out: a declined card or an unknown id is a vendor at work.
      - alert: KaitsuVendorFailing
        expr: |
          sum by (system) (rate(kaitsu_vendor_errors_total{kind=~"unavailable|uncertain"}[15m]))
          /
          sum by (system) (rate(kaitsu_vendor_call_duration_seconds_count[15m]))
          > 0.2
          and
          sum by (system) (increase(kaitsu_vendor_errors_total{kind=~"unavailable|uncertain"}[15m])) > 2
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Over a fifth of calls to {{ $labels.system }} get no usable reply. Kaitsu keeps retrying.

      - alert: KaitsuVendorMisconfigured
        expr: sum by (system) (increase(kaitsu_vendor_errors_total{kind="misconfigured"}[15m])) > 0
        labels: { severity: critical }
        annotations:
          summary: Kaitsu is turned away by {{ $labels.system }}. Run kaitsu doctor.

      # Remove this rule if SF_EVENTS_ENABLED is false.
      - alert: KaitsuNoListener
        expr: absent(kaitsu_listener_active == 1)
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: No process subscribes to Salesforce events. Approvals wait for the next reconcile.

      - alert: KaitsuListenerLagging
        expr: histogram_quantile(0.9, sum by (topic, le) (rate(kaitsu_listener_lag_seconds_bucket[5m]))) > 60
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Events on {{ $labels.topic }} are handled over a minute late.

      # Each process knows the allowance as of its own last call, so an idle one is out of date.
      - alert: KaitsuSalesforceAllowanceLow
        expr: |
          min(
            kaitsu_salesforce_calls_left / kaitsu_salesforce_calls_limit
            and on (instance)
            rate(kaitsu_vendor_call_duration_seconds_count{system="salesforce"}[30m]) > 0
          ) < 0.1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Only {{ $value | humanizePercentage }} of the daily Salesforce API allowance is left.

      - alert: KaitsuRequestsFailing
        expr: |
          sum(rate(kaitsu_http_request_duration_seconds_count{status=~"5.."}[5m]))
          /
          sum(rate(kaitsu_http_request_duration_seconds_count{route!~"/healthz|/readyz"}[5m]))
          > 0.05
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: Over 5% of requests end in a server error.
