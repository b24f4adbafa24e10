package view

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
)

const keepForGood = "public, max-age=31536000, immutable"

//go:embed static
var assets embed.FS

// assetVersion changes with any asset, so that browsers may keep them for good.
var assetVersion = func() string {
	sum := sha256.New()
	names, _ := fs.Glob(assets, "static/*") // embedded files cannot fail to be read
	for _, name := range names {
		content, _ := assets.ReadFile(name)
		sum.Write(content)
	}
	return fmt.Sprintf("%.6x", sum.Sum(nil))
}()

func asset(name string) string { return "/static/" + name + "?v=" + assetVersion }

// ServeAsset serves the stylesheet, script or image in the path's {name}.
func ServeAsset(w http.ResponseWriter, r *http.Request) {
	// During a rollout, an old replica must not have its file kept under the new version.
	if r.URL.Query().Get("v") == assetVersion {
		w.Header().Set("Cache-Control", keepForGood)
	}
	w.Header().Set("X-Content-Type-Options", "nosniff")
	http.ServeFileFS(w, r, assets, "static/"+r.PathValue("name"))
}
