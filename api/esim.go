package api

import (
	"net/url"
	"strings"

	"github.com/kaitsu/kaitsu/api/internal/wire"
)

// esimProfileOf gives each form in which a phone takes an activation code such as
// 1$smdp.example.com$ABC: whole for a QR code, in parts for typing, and as links to tap.
func esimProfileOf(code string) wire.ESIMProfile {
	whole := "LPA:" + strings.TrimPrefix(code, "LPA:")
	profile := wire.ESIMProfile{
		ActivationCode: whole,
		IPhoneLink:     installLink("esimsetup.apple.com", whole),
		AndroidLink:    installLink("esimsetup.android.com", whole),
	}
	if parts := strings.Split(whole, "$"); len(parts) >= 3 {
		profile.SMDPAddress = parts[1]
		profile.MatchingID = parts[2]
	}
	return profile
}

// installLink leaves the code's : and $ as they are, which is the form that phones are known to take.
func installLink(host, code string) string {
	escaped := strings.NewReplacer("%3A", ":", "%24", "$").Replace(url.QueryEscape(code))
	return "https://" + host + "/esim_qrcode_provisioning?carddata=" + escaped
}
