package: apiclient
output: client.gen.go
generate:
  models: true
  client: true
compatibility:
  always-prefix-enum-values: true
output-options:
  name-normalizer: ToCamelCaseWithInitialisms
  additional-initialisms: [SKU, SIM, ESIM, EID, ICCID, MNP, MVNO, SSO, VPN, WHMCS, SF, MB]
  prefer-skip-optional-pointer: true
  prefer-skip-optional-pointer-with-omitzero: true
