package brand

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"strings"
)

const (
	maxLogoBytes = 1 << 20
	svgType      = "image/svg+xml"
)

// Logo is the operator's picture of their name.
type Logo struct {
	Content     []byte
	ContentType string
	// Path is where the API serves it. It changes with the picture, so a browser may keep its copy.
	Path string
}

// ShowsInMail is false for SVG, which common mail programs do not draw.
func (l Logo) ShowsInMail() bool { return l.ContentType != svgType }

func readLogo(file string) (*Logo, error) {
	content, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	if len(content) > maxLogoBytes {
		return nil, fmt.Errorf("%s is over 1 MB", file)
	}
	logo := &Logo{
		Content:     content,
		ContentType: http.DetectContentType(content),
		Path:        fmt.Sprintf("/api/site/logo?v=%.6x", sha256.Sum256(content)),
	}
	switch {
	case strings.HasPrefix(logo.ContentType, "image/"):
		return logo, nil
	case bytes.Contains(content, []byte("<svg")):
		logo.ContentType = svgType
		return logo, nil
	default:
		return nil, fmt.Errorf("%s is not a PNG, JPEG, GIF, WebP or SVG picture", file)
	}
}
