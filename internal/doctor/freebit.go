package doctor

import (
	"context"

	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func (e examination) freebit(ctx context.Context) Check {
	const name = "Freebit login"
	cfg := e.cfg.Freebit
	if len(cfg.Validate()) > 0 {
		return Check{Name: name, Status: Skipped, Note: needsSettings}
	}
	if err := freebit.New(cfg, e.caller(upstream.Freebit)).Login(ctx); err != nil {
		return failCall(name, err, "FREEBIT_URL",
			"Check FREEBIT_OEM_ID, FREEBIT_OEM_KEY and FREEBIT_PATH_AUTH, and that Freebit allows this host's address.")
	}
	return verdict(name, cfg.URL)
}
