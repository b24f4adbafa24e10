package input

import (
	"regexp"
	"strings"
)

const (
	maskPrefix = "****"
	maskKeeps  = 4
)

var (
	errNotAnEID = Problem{
		"INVALID_EID",
		"Enter all 32 digits of the EID. Dial *#06# on the phone to see it.",
		"EIDは32桁の数字で入力してください。端末で「*#06#」をダイヤルすると確認できます。",
	}
	errMistypedEID = Problem{
		"EID_CHECK_DIGITS",
		"One of the digits is wrong. Compare the EID with the one that the phone shows.",
		"EIDの数字に誤りがあります。端末に表示されるEIDと見比べてください。",
	}
	errNotAnICCID = Problem{
		"INVALID_ICCID",
		"Enter the ICCID: 19 or 20 digits that start with 89.",
		"ICCIDは89で始まる19桁または20桁の数字で入力してください。",
	}
	errNotACardNumber = Problem{
		"INVALID_CARD_NUMBER",
		"Enter the SIM card's product number: 2 letters and 13 digits.",
		"SIMカードの製造番号（英字2文字と数字13桁）を入力してください。",
	}
	errNotAnActivationCode = Problem{
		"INVALID_ACTIVATION_CODE",
		"Enter the whole activation code, like 1$smdp.example.com$ABC-123. In a shell, put it in single quotes, or all after each $ is lost.",
		"アクティベーションコードは 1$smdp.example.com$ABC-123 の形式で入力してください。シェルでは単一引用符で囲んでください。",
	}
	errNotAReservation = Problem{
		"INVALID_RESERVATION_NUMBER",
		"Enter the 10-digit MNP reservation number from your current carrier.",
		"現在の携帯電話会社から発行された10桁のMNP予約番号を入力してください。",
	}

	eidShape         = regexp.MustCompile(`^\d{32}$`)
	iccidShape       = regexp.MustCompile(`^89\d{17,18}$`)
	cardNumberShape  = regexp.MustCompile(`^[A-Z]{2}\d{13}$`)
	reservationShape = regexp.MustCompile(`^\d{10}$`)
	// The parts are the format, the SM-DP+ server and the matching id, and may go on with an OID and a confirmation flag.
	activationCodeShape = regexp.MustCompile(`^1\$[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+(:\d+)?\$[A-Za-z0-9-]+(\$[\d.]*(\$1?)?)?$`)
)

// EID reads the 32 digits that name a phone's eSIM chip, and checks their check digits.
func EID(typed string) (string, error) {
	// Copying from a phone's settings can bring the label along.
	digits := strings.TrimPrefix(strings.TrimPrefix(ungrouped(typed), "EID"), ":")
	eid, err := matching(eidShape, typed, digits, errNotAnEID)
	if err != nil {
		return "", err
	}
	remainder := 0
	for _, digit := range eid {
		remainder = (remainder*10 + int(digit-'0')) % 97
	}
	if remainder != 1 {
		return "", errMistypedEID
	}
	return eid, nil
}

// ICCID reads a SIM profile's number, without the F that pads it. Not every issuer ends it with
// a check digit, so none is asked for.
func ICCID(typed string) (string, error) {
	return matching(iccidShape, typed, strings.TrimSuffix(ungrouped(typed), "F"), errNotAnICCID)
}

// ActivationCode reads the code that installs an eSIM profile, without the "LPA:" that a QR code puts before it.
func ActivationCode(typed string) (string, error) {
	code := strings.TrimSpace(typed)
	if prefix, rest, found := strings.Cut(code, ":"); found && strings.EqualFold(prefix, "LPA") {
		code = rest
	}
	return matching(activationCodeShape, typed, code, errNotAnActivationCode)
}

// CardNumber reads the product number printed on a physical SIM.
func CardNumber(typed string) (string, error) {
	return matching(cardNumberShape, typed, ungrouped(typed), errNotACardNumber)
}

// ReservationNumber reads the number that a carrier issues for porting out (MNP).
func ReservationNumber(typed string) (string, error) {
	return matching(reservationShape, typed, ungrouped(typed), errNotAReservation)
}

func ungrouped(typed string) string { return strings.ToUpper(without(fold(typed), " -")) }

// Mask hides all but the last four characters of an identifier, and all of one that short.
// No identifier gives "".
func Mask(identifier string) string {
	switch chars := []rune(identifier); {
	case len(chars) == 0:
		return ""
	case len(chars) <= maskKeeps:
		return maskPrefix
	default:
		return maskPrefix + string(chars[len(chars)-maskKeeps:])
	}
}

// IsMasked tells what Mask gave from a whole identifier.
func IsMasked(identifier string) bool { return strings.HasPrefix(fold(identifier), "*") }
