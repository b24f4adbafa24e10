package mail

import (
	"cmp"
	"strings"

	branding "github.com/kaitsu/kaitsu/internal/brand"
	"github.com/kaitsu/kaitsu/internal/documents"
)

// defaultColor is the portal's own.
const defaultColor = "#17356b"

// Brand is who the mails come from.
type Brand struct {
	Name string
	// PortalURL is the base of every link.
	PortalURL string
	// Brand has the contact details, logo and colours.
	branding.Brand
	// Documents give the activation mails their text on cancellation rights.
	Documents documents.Edition
}

// brandDetails is what every template can show of the operator.
type brandDetails struct {
	SupportPhone string
	SupportEmail string
	SupportURL   string
	SupportHours string
	// LogoURL is empty unless mail programs can draw the logo.
	LogoURL     string
	Color       string
	ActionColor string
}

func (b Brand) details(language string) brandDetails {
	shown := brandDetails{
		SupportPhone: b.Contact.Phone,
		SupportEmail: b.Contact.Email,
		SupportURL:   b.Contact.URL,
		SupportHours: oneLine(b.Contact.Hours(language)),
		Color:        cmp.Or(b.Color, defaultColor),
		ActionColor:  cmp.Or(b.ActionColor, defaultColor),
	}
	if b.Logo != nil && b.Logo.ShowsInMail() {
		shown.LogoURL = strings.TrimRight(b.PortalURL, "/") + b.Logo.Path
	}
	return shown
}
