package api

import (
	"context"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/internal/documents"
)

func (s *server) getSite(_ context.Context, c *call) error {
	contact := s.Brand.Contact
	site := wire.Site{
		Contact:          wire.Contact{Email: contact.Email, Phone: contact.Phone, URL: contact.URL, Hours: contact.Hours(c.language())},
		Color:            s.Brand.Color,
		ActionColor:      s.Brand.ActionColor,
		Documents:        s.documentLinks[c.language()],
		DocumentsVersion: s.documents.Version,
	}
	if s.Brand.Logo != nil {
		site.LogoPath = s.Brand.Logo.Path
	}
	return c.JSON(http.StatusOK, site)
}

// documentLinksOf lists an edition in each language once, since the titles come from parsing every file.
func documentLinksOf(edition documents.Edition) map[language][]wire.DocumentLink {
	links := map[language][]wire.DocumentLink{}
	for _, lang := range []language{english, japanese} {
		links[lang] = mapped(edition.List(lang), func(document documents.Document) wire.DocumentLink {
			return wire.DocumentLink{Name: document.Name, Title: document.Title}
		})
	}
	return links
}

func (s *server) getLogo(_ context.Context, c *call) error {
	logo := s.Brand.Logo
	if logo == nil {
		return errNotFound
	}
	header := c.Response().Header()
	// An SVG can hold script, which would run as this site if the picture were opened by itself.
	header.Set(echo.HeaderContentSecurityPolicy, "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:")
	if c.Request().URL.RequestURI() == logo.Path {
		header.Set(echo.HeaderCacheControl, "public, max-age=31536000, immutable")
	}
	return c.Blob(http.StatusOK, logo.ContentType, logo.Content)
}

func (s *server) getDocument(ctx context.Context, c *call) error {
	edition, err := s.edition(ctx, c.QueryParam("version"))
	if err != nil {
		return err
	}
	document, found := edition.Find(c.Param("name"), c.language())
	if !found {
		return errNotFound
	}
	return c.JSON(http.StatusOK, wire.Document{
		Name:     document.Name,
		Title:    document.Title,
		Language: document.Language,
		Version:  edition.Version,
		HTML:     document.HTML,
	})
}
