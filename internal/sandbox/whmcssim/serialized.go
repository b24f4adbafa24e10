package whmcssim

import (
	"encoding/base64"
	"regexp"
	"strings"
)

var (
	serializedArray   = regexp.MustCompile(`^a:(\d{1,4}):\{`)
	serializedInteger = regexp.MustCompile(`^i:(-?\d+);`)
	serializedString  = regexp.MustCompile(`^s:(\d{1,7}):"`)
)

// unserialize reads the base64 of a PHP-serialized map keyed by id. Like WHMCS, it makes nothing
// of a malformed one and does not complain.
func unserialize(encoded string) map[int]string {
	decoded, err := base64.StdEncoding.DecodeString(encoded)
	head := serializedArray.FindStringSubmatch(string(decoded))
	if err != nil || head == nil {
		return nil
	}
	values, rest := map[int]string{}, string(decoded[len(head[0]):])
	for range toInt(head[1]) {
		key, afterKey, keyRead := cutScalar(rest)
		value, afterValue, valueRead := cutScalar(afterKey)
		if !keyRead || !valueRead {
			return nil
		}
		values[toInt(key)], rest = value, afterValue
	}
	if rest != "}" {
		return nil
	}
	return values
}

func cutScalar(serialized string) (value, rest string, ok bool) {
	if integer := serializedInteger.FindStringSubmatch(serialized); integer != nil {
		return integer[1], serialized[len(integer[0]):], true
	}
	head := serializedString.FindStringSubmatch(serialized)
	if head == nil {
		return "", "", false
	}
	// The length counts bytes, not characters.
	body, length := serialized[len(head[0]):], toInt(head[1])
	if length > len(body) {
		return "", "", false
	}
	rest, ok = strings.CutPrefix(body[length:], `";`)
	return body[:length], rest, ok
}
