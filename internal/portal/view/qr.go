package view

import (
	"fmt"
	"strings"

	"github.com/yeqown/go-qrcode/v2"
)

// quietZone is the margin that scanners need, in modules.
const quietZone = 4

// qrDrawing is a QR code as an SVG path, so that the secret in it needs no URL of its own.
type qrDrawing struct{ viewBox, path string }

func drawQR(text string) (*qrDrawing, error) {
	code, err := qrcode.NewWith(text, qrcode.WithErrorCorrectionLevel(qrcode.ErrorCorrectionMedium))
	if err != nil {
		return nil, err
	}
	drawing := &qrDrawing{}
	return drawing, code.Save(drawing)
}

// Write implements qrcode.Writer.
func (d *qrDrawing) Write(modules qrcode.Matrix) error {
	var path strings.Builder
	for y, row := range modules.Bitmap() {
		for x, dark := range row {
			if dark {
				fmt.Fprintf(&path, "M%d %dh1v1h-1z", x+quietZone, y+quietZone)
			}
		}
	}
	d.viewBox, d.path = fmt.Sprintf("0 0 %[1]d %[1]d", modules.Width()+2*quietZone), path.String()
	return nil
}

// Close implements qrcode.Writer.
func (*qrDrawing) Close() error { return nil }
