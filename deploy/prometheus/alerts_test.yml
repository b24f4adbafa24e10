# One sample a minute. A check with no exp_alerts expects silence.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: gauges that go missing
    interval: 1m
    input_series:
      - { series: 'kaitsu_orders_stuck', values: 0x10 stale }
    alert_rule_test:
      - { alertname: KaitsuNotReporting, eval_time: 10m }
      - alertname: KaitsuNotReporting
        eval_time: 17m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "Kaitsu is down, is not scraped, or cannot read its database. See /readyz."

  - name: two replicas report the same waiting work
    interval: 1m
    input_series:
      - { series: 'kaitsu_orders_stuck{instance="a"}', values: 0x9 2x30 }
      - { series: 'kaitsu_orders_stuck{instance="b"}', values: 0x9 2x30 }
      - { series: 'kaitsu_orders_failed', values: 0x9 3x30 }
      - { series: 'kaitsu_requests_stuck', values: 0x9 1x30 }
    alert_rule_test:
      - { alertname: KaitsuOrdersStuck, eval_time: 9m }
      - { alertname: KaitsuRequestsStuck, eval_time: 9m }
      - { alertname: KaitsuOrdersFailed, eval_time: 20m }
      - alertname: KaitsuOrdersStuck
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "Orders making no progress: 2. Run kaitsu orders list --stuck."
      - alertname: KaitsuRequestsStuck
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "Signups, checkouts or subscription actions not ending: 1."
      - alertname: KaitsuOrdersFailed
        eval_time: 26m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "Failed orders waiting for a person: 3. Run kaitsu orders list."

  - name: one order in doubt among ordinary failures
    interval: 1m
    input_series:
      - { series: 'kaitsu_orders_ended_total{result="PRICE_MISMATCH"}', values: 0+1x60 }
      - { series: 'kaitsu_orders_ended_total{result="OUTCOME_UNKNOWN"}', values: 0x9 1x50 }
      - { series: 'kaitsu_orders_ended_total{result="UNDO_FAILED"}', values: 0x49 1x10 }
    alert_rule_test:
      - { alertname: KaitsuOutcomeInDoubt, eval_time: 9m }
      - alertname: KaitsuOutcomeInDoubt
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: critical, result: OUTCOME_UNKNOWN }
            exp_annotations:
              summary: "An order stopped with OUTCOME_UNKNOWN. A charge or a SIM line may be left behind."
      - alertname: KaitsuOutcomeInDoubt
        eval_time: 50m
        exp_alerts:
          - exp_labels: { severity: critical, result: UNDO_FAILED }
            exp_annotations:
              summary: "An order stopped with UNDO_FAILED. A charge or a SIM line may be left behind."

  - name: activations turn slow
    interval: 1m
    input_series:
      - { series: 'kaitsu_order_activation_seconds_bucket{le="300"}', values: 0+1x59 59x60 }
      - { series: 'kaitsu_order_activation_seconds_bucket{le="900"}', values: 0+1x120 }
      - { series: 'kaitsu_order_activation_seconds_bucket{le="+Inf"}', values: 0+1x120 }
      - { series: 'kaitsu_order_activation_seconds_count', values: 0+1x120 }
    alert_rule_test:
      - { alertname: KaitsuActivationSlow, eval_time: 80m }
      - alertname: KaitsuActivationSlow
        eval_time: 110m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "Most of the last hour's activations took over 5 minutes."

  - name: one slow activation on a quiet day
    interval: 1m
    input_series:
      - { series: 'kaitsu_order_activation_seconds_bucket{le="300"}', values: 0x60 }
      - { series: 'kaitsu_order_activation_seconds_bucket{le="900"}', values: 0x9 1x50 }
      - { series: 'kaitsu_order_activation_seconds_bucket{le="+Inf"}', values: 0x9 1x50 }
      - { series: 'kaitsu_order_activation_seconds_count', values: 0x9 1x50 }
    alert_rule_test:
      - { alertname: KaitsuActivationSlow, eval_time: 40m }

  - name: one refused Case
    interval: 1m
    input_series:
      - { series: kaitsu_cases_refused_total, values: 0x9 1x10 }
    alert_rule_test:
      - { alertname: KaitsuCaseRefused, eval_time: 9m }
      - alertname: KaitsuCaseRefused
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "Salesforce refused a Case, so staff were not told of something."

  - name: one rejected mail and one wrong secret
    interval: 1m
    input_series:
      - { series: 'kaitsu_vendor_errors_total{system="whmcs",kind="refused"}', values: 0+1x20 }
      - { series: 'kaitsu_vendor_errors_total{system="mail",kind="refused"}', values: 0x9 1x10 }
      - { series: 'kaitsu_vendor_errors_total{system="freebit",kind="misconfigured"}', values: 0x9 1x10 }
    alert_rule_test:
      - { alertname: KaitsuMailRejected, eval_time: 9m }
      - { alertname: KaitsuVendorMisconfigured, eval_time: 9m }
      - alertname: KaitsuMailRejected
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "A mail server refused a message for good."
      - alertname: KaitsuVendorMisconfigured
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: critical, system: freebit }
            exp_annotations:
              summary: "Kaitsu is turned away by freebit. Run kaitsu doctor."

  - name: WHMCS is down, Salesforce only refuses, and Freebit lost its one call
    interval: 1m
    input_series:
      - { series: 'kaitsu_vendor_errors_total{system="whmcs",kind="unavailable"}', values: 0+5x30 }
      - { series: 'kaitsu_vendor_call_duration_seconds_count{system="whmcs"}', values: 0+10x30 }
      - { series: 'kaitsu_vendor_errors_total{system="salesforce",kind="refused"}', values: 0+5x30 }
      - { series: 'kaitsu_vendor_call_duration_seconds_count{system="salesforce"}', values: 0+10x30 }
      - { series: 'kaitsu_vendor_errors_total{system="freebit",kind="uncertain"}', values: 0x9 1x20 }
      - { series: 'kaitsu_vendor_call_duration_seconds_count{system="freebit"}', values: 0x9 1x20 }
    alert_rule_test:
      - alertname: KaitsuVendorFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, system: whmcs }
            exp_annotations:
              summary: "Over a fifth of calls to whmcs get no usable reply. Kaitsu keeps retrying."

  - name: a listener hands over, and then its successor dies
    interval: 1m
    input_series:
      - { series: 'kaitsu_listener_active{instance="a"}', values: 1x9 0x40 }
      - { series: 'kaitsu_listener_active{instance="b"}', values: 0x10 1x19 stale }
    alert_rule_test:
      - { alertname: KaitsuNoListener, eval_time: 20m }
      - alertname: KaitsuNoListener
        eval_time: 37m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "No process subscribes to Salesforce events. Approvals wait for the next reconcile."

  - name: the listener falls behind
    interval: 1m
    input_series:
      - { series: 'kaitsu_listener_lag_seconds_bucket{topic="orders",le="60"}', values: 0+10x19 190x20 }
      - { series: 'kaitsu_listener_lag_seconds_bucket{topic="orders",le="300"}', values: 0+10x40 }
      - { series: 'kaitsu_listener_lag_seconds_bucket{topic="orders",le="+Inf"}', values: 0+10x40 }
    alert_rule_test:
      - { alertname: KaitsuListenerLagging, eval_time: 19m }
      - alertname: KaitsuListenerLagging
        eval_time: 35m
        exp_alerts:
          - exp_labels: { severity: warning, topic: orders }
            exp_annotations:
              summary: "Events on orders are handled over a minute late."

  - name: the allowance runs low, and an idle replica's old figure is ignored
    interval: 1m
    input_series:
      - { series: 'kaitsu_salesforce_calls_left{instance="busy"}', values: 500x19 80x20 }
      - { series: 'kaitsu_salesforce_calls_limit{instance="busy"}', values: 1000x40 }
      - { series: 'kaitsu_vendor_call_duration_seconds_count{instance="busy",system="salesforce"}', values: 0+1x40 }
      - { series: 'kaitsu_salesforce_calls_left{instance="idle"}', values: 10x40 }
      - { series: 'kaitsu_salesforce_calls_limit{instance="idle"}', values: 1000x40 }
      - { series: 'kaitsu_vendor_call_duration_seconds_count{instance="idle",system="salesforce"}', values: 7x40 }
    alert_rule_test:
      - { alertname: KaitsuSalesforceAllowanceLow, eval_time: 19m }
      - alertname: KaitsuSalesforceAllowanceLow
        eval_time: 26m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "Only 8% of the daily Salesforce API allowance is left."

  - name: health checks do not hide server errors
    interval: 1m
    input_series:
      - { series: 'kaitsu_http_request_duration_seconds_count{route="/healthz",status="200"}', values: 0+1000x40 }
      - { series: 'kaitsu_http_request_duration_seconds_count{route="/api/orders",status="201"}', values: 0+10x40 }
      - { series: 'kaitsu_http_request_duration_seconds_count{route="/api/orders",status="503"}', values: 0x19 2+2x20 }
    alert_rule_test:
      - { alertname: KaitsuRequestsFailing, eval_time: 19m }
      - alertname: KaitsuRequestsFailing
        eval_time: 35m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "Over 5% of requests end in a server error."
