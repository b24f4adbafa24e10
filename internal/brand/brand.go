// Package brand reads what makes the portal and the mails the operator's own: how to reach
// support, the logo and the colours.
package brand

import (
	"cmp"
	"errors"
	"fmt"
	"net/mail"
	"net/url"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Config is the settings. Every one may be left out.
type Config struct {
	SupportEmail   string `env:"KAITSU_SUPPORT_EMAIL"`
	SupportPhone   string `env:"KAITSU_SUPPORT_PHONE"`
	SupportURL     string `env:"KAITSU_SUPPORT_URL"`
	SupportHours   string `env:"KAITSU_SUPPORT_HOURS"`
	SupportHoursJA string `env:"KAITSU_SUPPORT_HOURS_JA"`

	LogoFile    string `env:"KAITSU_BRAND_LOGO"`
	Color       string `env:"KAITSU_BRAND_COLOR"`
	ActionColor string `env:"KAITSU_BRAND_ACTION_COLOR"`
}

// Brand is Config, checked. What the operator left out is zero.
type Brand struct {
	Contact Contact
	Logo    *Logo
	// Color is for headings and banners, and ActionColor for buttons and links. Each is #rrggbb,
	// and dark enough to carry white text.
	Color       string
	ActionColor string
}

// Contact is how a customer reaches support.
type Contact struct {
	Email string
	Phone string
	URL   string

	hoursEnglish  string
	hoursJapanese string
}

// Hours says when support answers, in the other language if it was given in only one.
func (c Contact) Hours(language string) string {
	if language == "ja" {
		return cmp.Or(c.hoursJapanese, c.hoursEnglish)
	}
	return cmp.Or(c.hoursEnglish, c.hoursJapanese)
}

// Load checks the settings and reads the logo. Each error names its setting.
func (c Config) Load() (Brand, []error) {
	var problems []error
	read := func(setting, value string, parse func(string) (string, error)) string {
		value = strings.TrimSpace(value)
		if value == "" {
			return ""
		}
		parsed, err := parse(value)
		if err != nil {
			problems = append(problems, fmt.Errorf("%s %w", setting, err))
		}
		return parsed
	}
	loaded := Brand{
		Contact: Contact{
			Email:         read("KAITSU_SUPPORT_EMAIL", c.SupportEmail, parseEmail),
			Phone:         read("KAITSU_SUPPORT_PHONE", c.SupportPhone, parsePhone),
			URL:           read("KAITSU_SUPPORT_URL", c.SupportURL, parsePage),
			hoursEnglish:  strings.TrimSpace(c.SupportHours),
			hoursJapanese: strings.TrimSpace(c.SupportHoursJA),
		},
		Color:       read("KAITSU_BRAND_COLOR", c.Color, parseColor),
		ActionColor: read("KAITSU_BRAND_ACTION_COLOR", c.ActionColor, parseColor),
	}
	loaded.ActionColor = cmp.Or(loaded.ActionColor, loaded.Color)

	if c.LogoFile == "" {
		return loaded, problems
	}
	logo, err := readLogo(c.LogoFile)
	if err != nil {
		return loaded, append(problems, fmt.Errorf("KAITSU_BRAND_LOGO: %w", err))
	}
	loaded.Logo = logo
	return loaded, problems
}

func parseEmail(typed string) (string, error) {
	address, err := mail.ParseAddress(norm.NFKC.String(typed))
	if err != nil {
		return "", errors.New("must be one address, such as support@example.com")
	}
	return address.Address, nil
}

// parsePhone keeps the operator's own grouping of the digits, since support numbers have many
// shapes: 0120-000-000, 151, +81 3 0000 0000.
func parsePhone(typed string) (string, error) {
	const digits = "0123456789"
	phone := strings.NewReplacer("ー", "-", "‐", "-", "−", "-", "–", "-").Replace(norm.NFKC.String(typed))
	onlyDialable := strings.Trim(phone, digits+"+-() ") == ""
	if !onlyDialable || !strings.ContainsAny(phone, digits) {
		return "", errors.New("must be one phone number, such as 0120-000-000")
	}
	return phone, nil
}

func parsePage(typed string) (string, error) {
	errNotAPage := errors.New("must be a URL such as https://example.com/contact")
	page, err := url.Parse(typed)
	if err != nil {
		return "", errNotAPage
	}
	isWeb := page.Scheme == "https" || page.Scheme == "http"
	if !isWeb || page.Host == "" {
		return "", errNotAPage
	}
	return page.String(), nil
}
