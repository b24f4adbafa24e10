package api

import (
	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// Each action has one rule, which both fills in a subscription's `actions` and guards the action's
// route. A rule gives the reason why not, or "".

func (sub subscription) installBarred() wire.ActionReason {
	return barred(sub.isESIM(), sub.Status == whmcs.ServiceActive, sub.pending != nil && sub.pending.Kind == db.ReissueRequest)
}

func (sub subscription) reissueBarred() wire.ActionReason {
	return barred(sub.isESIM(), sub.Status == whmcs.ServiceActive, sub.pending != nil)
}

func (sub subscription) topUpBarred() wire.ActionReason {
	return barred(sub.line != nil, sub.Status == whmcs.ServiceActive, sub.pending != nil)
}

func (sub subscription) cancellationBarred() wire.ActionReason {
	runs := sub.Cycle != catalog.OneTime && !sub.isDebt()
	return barred(runs, sub.Status.Live(), sub.pending != nil)
}

func (sub subscription) isESIM() bool { return sub.line != nil && sub.line.Type == ordering.ESIM }

func barred(applies, active, busy bool) wire.ActionReason {
	switch {
	case !applies:
		return wire.ActionReasonNOTAPPLICABLE
	case !active:
		return wire.ActionReasonNOTACTIVE
	case busy:
		return wire.ActionReasonBUSY
	default:
		return ""
	}
}

var whyNot = map[wire.ActionReason]text{
	wire.ActionReasonNOTAPPLICABLE: errActionNotAvailable.detail,
	wire.ActionReasonNOTACTIVE: {
		"This is possible only while the service is active. If it should be, contact support.",
		"ご利用中のサービスでのみお手続きいただけます。ご不明な場合はサポートへご連絡ください。",
	},
	wire.ActionReasonBUSY: {
		"Another request for this service is under way. Try again once it has finished.",
		"このサービスでは別のお手続きが進行中です。完了後にもう一度お試しください。",
	},
}

func actionOf(reason wire.ActionReason, lang language) wire.Action {
	return wire.Action{Available: reason == "", Reason: reason, Message: whyNot[reason].in(lang)}
}

func notAvailable(reason wire.ActionReason) error {
	return errActionNotAvailable.because(whyNot[reason])
}
