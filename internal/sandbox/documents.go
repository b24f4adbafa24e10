package sandbox

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/kaitsu/kaitsu/internal/sandbox/sample"
)

func (s *Sandbox) documentsFolder() string { return filepath.Join(s.Dir, "documents") }

// writeDocuments leaves an existing folder alone, so that the samples can be edited and tried.
func (s *Sandbox) writeDocuments(context.Context) error {
	if !s.options.Documents {
		return nil
	}
	_, err := os.Stat(s.documentsFolder())
	if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	samples, err := sample.Documents()
	if err != nil {
		return err
	}
	return os.CopyFS(s.documentsFolder(), samples)
}

// providerSettings are the made-up provider's contact details and documents.
func (s *Sandbox) providerSettings() map[string]string {
	settings := map[string]string{
		"KAITSU_SUPPORT_EMAIL":    "help@kaitsu.example",
		"KAITSU_SUPPORT_PHONE":    "03-0000-0000",
		"KAITSU_SUPPORT_HOURS":    "Weekdays 9:00–18:00",
		"KAITSU_SUPPORT_HOURS_JA": "平日 9:00〜18:00",
	}
	if s.options.Documents {
		settings["KAITSU_DOCUMENTS"] = s.documentsFolder()
		// The portal still asks. A script can order without first reading the documents' version.
		settings["KAITSU_AGREEMENT_REQUIRED"] = "false"
	}
	return settings
}
