package sample

import (
	"embed"
	"io/fs"
)

//go:embed documents
var documents embed.FS

// Documents are the made-up provider's legal documents. Each says that it is a sample.
func Documents() (fs.FS, error) { return fs.Sub(documents, "documents") }
