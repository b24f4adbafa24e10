package sample

// heldProducts are the plans whose orders wait for the real world after approval.
func heldProducts() []Product {
	return []Product{
		{
			SKU: "INTERNET-HOME-1G-GOLD", WHMCSID: 106, Price: 5400, Category: "Internet", Service: true, Cycle: Monthly,
			Dwelling: "Home", Tier: "1G",
			Name:          "Hikari Home 1G Gold",
			Description:   "Fibre to your house at up to 1 Gbps. You pay nothing until our engineer has installed it.",
			Bullets:       []string{"Up to 1 Gbps, no data cap", "Wi-Fi router included", "Billed from the day of installation"},
			Tags:          []string{"fibre"},
			Options:       internetOptions("Platinum_Gold", "1G"),
			Holds:         []string{"Installation"},
			WHMCSFields:   []string{FieldOrderMarker, FieldCustomerNumber},
			NotesTemplate: "The line of order {{orderNumber}} ({{sku}}) is installed.",
		},
		{
			SKU: "SIM-VOICE-20GB", WHMCSID: 204, Price: 2970, Category: "SIM", Service: true, Cycle: Monthly,
			Name:        "Voice SIM 20 GB",
			Description: "Calls, texts and plenty of data. We check your identity first, and a SIM card starts once it has reached you.",
			Bullets:     []string{"20 GB a month on 5G", "Keep your number (MNP)", "Top up by the gigabyte"},
			Tags:        []string{"esim", "voice"},
			SIM:         SIMSettings{PlanCode: "VOICE_20G", Kind: "E0", ContractLine: "5G"},
			Holds:       []string{"Identity", "Delivery"},
			WHMCSFields: []string{FieldOrderMarker, FieldCustomerNumber, FieldICCID, FieldPhoneNumber},
		},
	}
}
