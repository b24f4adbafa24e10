package brand

import (
	"encoding/hex"
	"errors"
	"math"
	"strings"
)

// minContrast is against white. WCAG asks for 4.5; the rest is room for the pale panels that links also stand on.
const minContrast = 5.5

// parseColor reads #rrggbb or #rgb, with or without the #. A colour too light to read is darkened
// and keeps its hue: yellow (#ffd400) becomes a dark gold.
func parseColor(typed string) (string, error) {
	errNotAColor := errors.New("must be a colour such as #17356b")
	digits := strings.TrimPrefix(typed, "#")
	if len(digits) == 3 {
		digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
	}
	rgb, err := hex.DecodeString(digits)
	if err != nil {
		return "", errNotAColor
	}
	if len(rgb) != 3 {
		return "", errNotAColor
	}
	for contrastWithWhite(rgb) < minContrast {
		for i, channel := range rgb {
			rgb[i] = byte(int(channel) * 98 / 100)
		}
	}
	return "#" + hex.EncodeToString(rgb), nil
}

// contrastWithWhite is WCAG 2's contrast ratio, from 1 for white to 21 for black.
func contrastWithWhite(rgb []byte) float64 {
	luminance := 0.2126*linear(rgb[0]) + 0.7152*linear(rgb[1]) + 0.0722*linear(rgb[2])
	return 1.05 / (luminance + 0.05)
}

// linear undoes sRGB's gamma.
func linear(channel byte) float64 {
	share := float64(channel) / 255
	if share <= 0.04045 {
		return share / 12.92
	}
	return math.Pow((share+0.055)/1.055, 2.4)
}
