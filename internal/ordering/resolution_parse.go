package ordering

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/input"
)

var errNotAResolution = errors.New(`the data must be true, false, or an object such as {"happened": true}`)

// ParseResolution reads the JSON that an operator typed in the Web UI. It takes whatever can mean only
// one thing, such as a bare false or {"happened": "true"}, and otherwise says what is wrong.
func ParseResolution(data []byte) (Resolution, error) {
	var quoted string
	if json.Unmarshal(data, &quoted) == nil {
		data = []byte(quoted)
	}
	if happened, ok := parseYesOrNo(string(data)); ok {
		return Resolution{Happened: &happened}, nil
	}
	var fields map[string]json.RawMessage
	if json.Unmarshal(data, &fields) != nil {
		return Resolution{}, errNotAResolution
	}

	var r Resolution
	seen := map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		plain := strings.NewReplacer("_", "", "-", "", " ", "").Replace(strings.ToLower(name))
		if seen[plain] {
			return Resolution{}, fmt.Errorf("%.30q is given twice", name)
		}
		seen[plain] = true
		if err := r.setField(plain, fields[name]); err != nil {
			return Resolution{}, fmt.Errorf("%.30q %w", name, err)
		}
	}
	return r.Normalized()
}

func (r *Resolution) setField(name string, value json.RawMessage) error {
	// A number is taken as its digits, so a long ICCID loses none.
	text := string(value)
	_ = json.Unmarshal(value, &text) // what is not a string stays as it was written
	if string(value) == "null" {
		text = ""
	}

	switch name {
	case "happened":
		happened, ok := parseYesOrNo(text)
		if !ok {
			return errors.New("must be true or false")
		}
		r.Happened = &happened
	case "whmcsorderid":
		id, err := strconv.ParseUint(cmp.Or(input.Reference(text), "0"), 10, 31)
		if err != nil {
			return errors.New("must be the order's id in WHMCS")
		}
		r.WHMCSOrderID = int(id)
	case "phonenumber":
		r.PhoneNumber = text
	case "iccid":
		r.ICCID = text
	case "activationcode":
		r.ActivationCode = text
	case "reason", "by":
		// These are for the operators' log.
	default:
		return errors.New("is not one of happened, phoneNumber, iccid, activationCode, whmcsOrderId, reason and by")
	}
	return nil
}

func parseYesOrNo(text string) (yes, ok bool) {
	switch strings.ToLower(input.Reference(text)) {
	case "true", "yes", "はい":
		return true, true
	case "false", "no", "いいえ":
		return false, true
	}
	return false, false
}
