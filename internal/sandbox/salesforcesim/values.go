package salesforcesim

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"
)

const dateTimeLayout = "2006-01-02T15:04:05.000-0700"

var emailShape = regexp.MustCompile("^[\\w.!#$%&'*/=?^+`{|}~-]+@([A-Za-z0-9-]+\\.)+[A-Za-z]{2,}$")

// stamp gives a time as it is stored. Salesforce keeps whole seconds.
func stamp(at time.Time) string { return at.UTC().Truncate(time.Second).Format(dateTimeLayout) }

func parseDateTime(s string) (time.Time, bool) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05-0700"} {
		if at, err := time.Parse(layout, s); err == nil {
			return at, true
		}
	}
	return time.Time{}, false
}

// parse turns a JSON value into the column's stored form, or nil for null.
func (c *column) parse(raw json.RawMessage) (any, error) {
	token := string(raw)
	switch {
	case token == "null":
		token = ""
	case json.Unmarshal(raw, &token) == nil:
		token = strings.TrimSpace(token)
	case raw[0] == '{' || raw[0] == '[':
		return nil, c.unreadable(token)
	}

	switch {
	case c.Type == TypeBoolean:
		if !slices.Contains([]string{"true", "false", ""}, token) {
			return nil, c.unreadable(token)
		}
		return token == "true", nil
	case token == "":
		return nil, nil
	case c.Type == TypeDouble || c.Type == TypeCurrency:
		n, err := strconv.ParseFloat(token, 64)
		if err != nil || math.IsNaN(n) || math.IsInf(n, 0) {
			return nil, c.unreadable(token)
		}
		return n, nil
	case c.Type == TypeDate:
		if _, err := time.Parse(time.DateOnly, token); err != nil {
			return nil, c.unreadable(token)
		}
	case c.Type == TypeDateTime:
		at, ok := parseDateTime(token)
		if !ok {
			return nil, c.unreadable(token)
		}
		return stamp(at), nil
	}
	return token, nil
}

func (c *column) unreadable(token string) error {
	return badRequest("JSON_PARSER_ERROR", "Cannot deserialize instance of %s from value %s", c.Type, token)
}

// admit checks a parsed value against the column's limits, and gives its normal form.
func (c *column) admit(value any) (any, error) {
	switch value := value.(type) {
	case float64:
		if math.Abs(value) >= math.Pow10(c.Precision-c.Scale) {
			return nil, badRecord("NUMBER_OUTSIDE_VALID_RANGE", c.Name+": value outside of valid range on numeric field", c.Name)
		}
	case string:
		return c.admitText(value)
	}
	return value, nil
}

func (c *column) admitText(value string) (string, error) {
	if c.Type == TypeReference {
		return c.admitReference(value)
	}
	// Lengths count UTF-16 units, so an emoji takes two.
	if c.Length > 0 && len(value) > c.Length && len(utf16.Encode([]rune(value))) > c.Length {
		return "", badRecord("STRING_TOO_LONG",
			fmt.Sprintf("%s: data value too large: %s (max length=%d)", c.Name, value, c.Length), c.Name)
	}
	if c.Type == TypeEmail {
		if !emailShape.MatchString(value) {
			return "", badRecord("INVALID_EMAIL_ADDRESS", c.Name+": invalid email address: "+value, c.Name)
		}
		return strings.ToLower(value), nil
	}
	if c.Type == TypeMultiPicklist {
		return c.admitChoices(value)
	}
	return c.admitChoice(value)
}

func (c *column) admitChoices(list string) (string, error) {
	var admitted []string
	for value := range strings.SplitSeq(list, ";") {
		choice, err := c.admitChoice(strings.TrimSpace(value))
		if err != nil {
			return "", err
		}
		admitted = append(admitted, choice)
	}
	return strings.Join(admitted, ";"), nil
}

func (c *column) admitChoice(value string) (string, error) {
	for _, listed := range c.Picklist {
		if strings.EqualFold(listed, value) {
			return listed, nil
		}
	}
	if c.Restricted {
		return "", badRecord("INVALID_OR_NULL_FOR_RESTRICTED_PICKLIST",
			c.Name+": bad value for restricted picklist field: "+value, c.Name)
	}
	return value, nil
}

func (c *column) admitReference(value string) (string, error) {
	id, ok := longID(value)
	switch {
	case !ok || !strings.HasPrefix(id, c.parent.keyPrefix):
		return "", badRecord("MALFORMED_ID", c.Name+": id value of incorrect type: "+value, c.Name)
	case c.parent.rows[id] == nil:
		return "", badRecord("INVALID_CROSS_REFERENCE_KEY", "invalid cross reference id", c.Name)
	case !c.parent.rows[id].live():
		return "", badRecord("ENTITY_IS_DELETED", "entity is deleted", c.Name)
	}
	return id, nil
}

// javaDouble is a number as Salesforce prints it: 198.0, and 9.0E7 from eight digits up.
type javaDouble float64

// MarshalJSON implements json.Marshaler.
func (d javaDouble) MarshalJSON() ([]byte, error) {
	withPoint := func(digits string) string {
		if strings.Contains(digits, ".") {
			return digits
		}
		return digits + ".0"
	}
	if math.Abs(float64(d)) < 1e7 {
		return []byte(withPoint(strconv.FormatFloat(float64(d), 'f', -1, 64))), nil
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(float64(d), 'E', -1, 64), "E+")
	return []byte(withPoint(mantissa) + "E" + strings.TrimLeft(exponent, "0")), nil
}

// document is a record as the API shows it. Its shape is whatever the caller selected.
type document map[string]any

func (t *table) url(version, id string) string {
	return "/services/data/" + version + "/sobjects/" + t.name + "/" + id
}

func (t *table) document(version string, r row) document {
	return document{"attributes": document{"type": t.name, "url": t.url(version, r.id())}}
}

// show gives the column's value as the API writes it.
func (c *column) show(r row) any {
	if c.Type == TypeAddress {
		return showAddress(c, r)
	}
	if n, ok := r[c.key].(float64); ok {
		return javaDouble(n)
	}
	return r[c.key]
}

func showAddress(compound *column, r row) document {
	var address document
	for _, part := range addressParts {
		if r[compound.partKey(part)] != nil {
			address = document{"latitude": nil, "longitude": nil, "geocodeAccuracy": nil}
		}
	}
	if address != nil {
		for _, part := range addressParts {
			address[strings.ToLower(part[:1])+part[1:]] = r[compound.partKey(part)]
		}
	}
	return address
}

var addressParts = []string{"Street", "City", "State", "PostalCode", "Country"}

// partKey names one part of a compound address: City of BillingAddress is BillingCity.
func (c *column) partKey(part string) string { return strings.TrimSuffix(c.key, "Address") + part }
