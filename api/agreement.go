package api

import (
	"context"
	"net/http"
	"time"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/documents"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

var (
	errAgreementRequired = refusal(http.StatusUnprocessableEntity, "AGREEMENT_REQUIRED",
		"To order, read the documents and agree to them.",
		"お申し込みには、規約などをご確認のうえ、ご同意いただく必要があります。").on("agreement")
	errDocumentsChanged = refusal(http.StatusConflict, "DOCUMENTS_CHANGED",
		"The documents have changed since you agreed. Please read them and agree again.",
		"規約などの内容が更新されました。あらためてご確認のうえ、ご同意ください。").on("agreement")
)

// takeAgreement checks a checkout's answer to the operator's documents, and keeps their text for
// good. It gives nil where there is nothing to record.
func (s *server) takeAgreement(ctx context.Context, answer *wire.CartAgreement) (*ordering.Agreement, error) {
	switch {
	case !s.documents.Supplied():
		return nil, nil
	case answer == nil && !s.cfg.AgreementRequired:
		return nil, nil
	case answer == nil, input.Blank(answer.Version):
		return nil, errAgreementRequired
	case answer.Version != s.documents.Version:
		return nil, errDocumentsChanged
	}
	if err := s.Store.KeepDocumentEdition(ctx, db.DocumentEdition(s.documents)); err != nil {
		return nil, err
	}
	return &ordering.Agreement{Version: answer.Version, AcceptedAt: time.Now().UTC().Truncate(time.Second)}, nil
}

// edition gives the documents as they were at a version, or as they are now if none is named.
func (s *server) edition(ctx context.Context, version string) (documents.Edition, error) {
	if version == "" || version == s.documents.Version {
		return s.documents, nil
	}
	if !documents.IsVersion(version) {
		return documents.Edition{}, errNotFound
	}
	kept, err := s.Store.DocumentEdition(ctx, version)
	return documents.Edition(kept), refuseIf(err, db.ErrNotFound, errNotFound)
}
