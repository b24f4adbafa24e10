package portal

import (
	"context"
	"slices"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

// site gives the operator's contact details, look and documents. They change only with a restart,
// so the API is asked once for each language. If it cannot answer, the page does without them.
func (v *visit) site() apiclient.Site {
	if kept, found := v.sites.Load(v.lang); found {
		site, _ := kept.(apiclient.Site)
		return site
	}
	ctx := v.r.Context()
	site, err := read[apiclient.Site](v.public.GetSite(ctx))
	if err != nil {
		v.Logger.WarnContext(ctx, "could not read the site's details", "error", err)
		return apiclient.Site{}
	}
	v.sites.Store(v.lang, site)
	return site
}

func showDocument(ctx context.Context, v *visit) error {
	params := &apiclient.GetDocumentParams{Version: v.r.URL.Query().Get("version")}
	document, err := read[apiclient.Document](v.public.GetDocument(ctx, v.r.PathValue("name"), params))
	if err != nil {
		return err
	}
	return v.show(v.frame().Document(document))
}

// cancellationRights is nil if the operator has no such document.
func (v *visit) cancellationRights(ctx context.Context) (*apiclient.Document, error) {
	const name = "cancellation"
	if !slices.ContainsFunc(v.site().Documents, func(link apiclient.DocumentLink) bool { return link.Name == name }) {
		return nil, nil
	}
	return read[*apiclient.Document](v.public.GetDocument(ctx, name, nil))
}

// serveColors is a stylesheet of its own because the content policy forbids inline styles.
func serveColors(_ context.Context, v *visit) error {
	view.ServeColors(v.w, v.r, v.site())
	return nil
}
