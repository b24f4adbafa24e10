package sample

import (
	"fmt"
	"slices"
)

// Products lists the sample catalog in the order that the portal shows it.
func Products() []Product {
	return slices.Concat(internetPlans(), installations(), simProducts(), vpnProducts(), heldProducts())
}

func internetPlans() []Product {
	plans := []Product{
		{
			SKU: "INTERNET-HOME-1G-SILVER", WHMCSID: 101, Price: 4800, Dwelling: "Home", Tier: "1G",
			Name:        "Hikari Home 1G Silver",
			Description: "Fibre to your house at up to 1 Gbps, for people who like to run their own network.",
			Bullets:     []string{"Up to 1 Gbps, no data cap", "IPoE or PPPoE", "Use our gateway or your own router"},
			Tags:        []string{"fibre", "popular"},
			Options:     internetOptions("Silver", "1G"),
		},
		{
			SKU: "INTERNET-HOME-1G-PLATINUM", WHMCSID: 102, Price: 5900, Dwelling: "Home", Tier: "1G",
			Name:        "Hikari Home 1G Platinum",
			Description: "Our fastest home line, with Wi-Fi that we set up and look after for you.",
			Bullets:     []string{"Up to 1 Gbps, no data cap", "Managed Wi-Fi 6 router included", "Priority support in English and Japanese"},
			Tags:        []string{"fibre", "managed"},
			Options:     internetOptions("Platinum_Gold", "1G"),
		},
		{
			SKU: "INTERNET-APT-1G-SILVER", WHMCSID: 103, Price: 3900, Dwelling: "Apartment", Tier: "1G",
			Name:        "Hikari Apartment 1G Silver",
			Description: "Up to 1 Gbps in buildings that have fibre to each flat.",
			Bullets:     []string{"Up to 1 Gbps, no data cap", "IPoE or PPPoE", "Use our gateway or your own router"},
			Tags:        []string{"fibre"},
			Options:     internetOptions("Silver", "1G"),
		},
		{
			SKU: "INTERNET-APT-100M-SILVER", WHMCSID: 104, Price: 3200, Dwelling: "Apartment", Tier: "100Mb",
			Name:        "Hikari Apartment 100M Silver",
			Description: "Up to 100 Mbps over your building's telephone wiring, with no new cable to the flat.",
			Bullets:     []string{"Up to 100 Mbps, no data cap", "VDSL modem included", "IPoE or PPPoE"},
			Tags:        []string{"vdsl"},
			Options:     internetOptions("Silver", "100Mb"),
		},
		{
			SKU: "INTERNET-HOME-1G-CLASSIC", WHMCSID: 105, Price: 4500, Dwelling: "Home", Tier: "1G", Hidden: true,
			Name:        "Hikari Home 1G Classic",
			Description: "Our earlier home plan, kept for the customers who have it.",
			Options:     internetOptions("Silver", "1G"),
		},
	}
	for i := range plans {
		plan := &plans[i]
		plan.Category, plan.Service, plan.Cycle = "Internet", true, Monthly
		plan.WHMCSFields = []string{FieldOrderMarker, FieldCustomerNumber}
		plan.NotesTemplate = "Book the line work for order {{orderNumber}} ({{sku}})."
	}
	return append(plans, Product{
		SKU: "INTERNET-ADDON-DENWA", WHMCSID: 121, Price: 550, Category: "Internet", Cycle: Monthly,
		Name:        "Hikari Denwa",
		Description: "A home phone line over your fibre.",
		Bullets:     []string{"A local number", "One rate to landlines across Japan"},
	})
}

func internetOptions(planTier, speed string) []Option {
	return []Option{
		{
			Name: "accessMode", Label: "Access Mode", Default: "IPoE-HGW", WHMCSID: 11,
			Values: []OptionValue{{"IPoE-HGW", 101}, {"IPoE-BYOR", 102}, {"PPPoE", 103}},
		},
		{Name: "planTier", Label: "Plan Tier", Values: []OptionValue{{Name: planTier}}},
		{Name: "speed", Label: "Speed", Values: []OptionValue{{Name: speed}}},
	}
}

func installations() []Product {
	const weekday, weekend = "on a weekday", "on a Saturday, Sunday or public holiday"
	return []Product{
		installation("SINGLE", 111, 22800, 0, "Installation", weekday),
		installation("12M", 112, 1900, 12, "Installation", weekday),
		installation("24M", 113, 950, 24, "Installation", weekday),
		installation("SINGLE-WEEKEND", 114, 26400, 0, "Weekend installation", weekend),
		installation("12M-WEEKEND", 115, 2200, 12, "Weekend installation", weekend),
		installation("24M-WEEKEND", 116, 1100, 24, "Weekend installation", weekend),
	}
}

func installation(variant string, whmcsID, price, months int, name, when string) Product {
	product := Product{
		SKU: "INTERNET-INSTALL-" + variant, WHMCSID: whmcsID, Price: price, Category: "Internet", Cycle: OneTime,
		Name:        name,
		Description: "An engineer brings the line into your home " + when + ".",
	}
	if months > 0 {
		product.Name = fmt.Sprintf("%s (%d monthly payments)", name, months)
		product.Cycle, product.RecurringCycles = Monthly, months
	}
	return product
}

func simProducts() []Product {
	fields := []string{FieldOrderMarker, FieldCustomerNumber, FieldICCID, FieldPhoneNumber}
	return []Product{
		{
			SKU: "SIM-DATA-5GB", WHMCSID: 201, Price: 1100, Category: "SIM", Service: true, Cycle: Monthly,
			Name:        "Data SIM 5 GB",
			Description: "Mobile data for a tablet or a second phone, as an eSIM or a card.",
			Bullets:     []string{"5 GB a month", "Tethering included", "Top up by the gigabyte"},
			Tags:        []string{"esim", "data"},
			SIM:         SIMSettings{PlanCode: "DATA_5G", Kind: "E2", ContractLine: "4G"},
			WHMCSFields: fields,
		},
		{
			SKU: "SIM-VOICE-10GB", WHMCSID: 202, Price: 2200, Category: "SIM", Service: true, Cycle: Monthly,
			Name:        "Voice SIM 10 GB",
			Description: "Calls, texts and data for your main phone. Bring your number or take a new one.",
			Bullets:     []string{"10 GB a month on 5G", "Keep your number (MNP)", "Top up by the gigabyte"},
			Tags:        []string{"esim", "voice", "popular"},
			SIM:         SIMSettings{PlanCode: "VOICE_10G", Kind: "E0", ContractLine: "5G"},
			WHMCSFields: fields,
		},
		{
			SKU: "SIM-DATA-20GB-SPRING", WHMCSID: 203, Price: 1650, Category: "SIM", Service: true, Cycle: Monthly,
			Name:        "Data SIM 20 GB (spring offer)",
			Description: "Four times the data, for orders placed by the end of April 2025.",
			ValidUntil:  "2025-04-30",
			SIM:         SIMSettings{PlanCode: "DATA_20G", Kind: "E2", ContractLine: "4G"},
			WHMCSFields: fields,
		},
		{
			SKU: "SIM-ACTIVATION", WHMCSID: 211, Price: 3300, Category: "SIM", Cycle: OneTime,
			Name:        "SIM activation fee",
			Description: "Charged once for each new line.",
		},
		{
			SKU: "SIM-TOPUP-1GB", WHMCSID: 221, Price: 550, Category: "SIM", Cycle: OneTime,
			Name:        "1 GB top-up",
			Description: "One more gigabyte, ready to use straight away.",
			SIM:         SIMSettings{TopUpMB: 1024},
		},
	}
}

func vpnProducts() []Product {
	return []Product{
		{
			SKU: "VPN-USA", WHMCSID: 301, Price: 2500, Category: "VPN", Service: true, Cycle: Monthly, MaxQuantity: 5,
			Name:        "VPN Router USA",
			Description: "A ready-made router that puts your devices on a connection in San Francisco.",
			Bullets:     []string{"Nothing to install", "Works with televisions and consoles", "No data cap"},
			Tags:        []string{"vpn"},
		},
		{
			SKU: "VPN-UK", WHMCSID: 302, Price: 2500, Category: "VPN", Service: true, Cycle: Monthly, MaxQuantity: 5,
			Name:        "VPN Router UK",
			Description: "A ready-made router that puts your devices on a connection in London.",
			Bullets:     []string{"Nothing to install", "Works with televisions and consoles", "No data cap"},
			Tags:        []string{"vpn"},
		},
		{
			SKU: "VPN-ACTIVATION", WHMCSID: 311, Price: 3000, Category: "VPN", Cycle: OneTime,
			Name:        "VPN set-up fee",
			Description: "Covers setting up the router and sending it to you.",
		},
	}
}
