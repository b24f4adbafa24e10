package view

import (
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

// step is one stop on an order's timeline.
type step struct {
	status
	detail string
	// whoseMove says who must act, and is shown until the step is done.
	whoseMove string
	// at is zero if the step is still to come, or its time is not known.
	at time.Time
	// current marks where the order is, and moving that it will leave there within moments.
	done, current, moving bool
}

// timeline is what has happened to an order, then what usually remains.
func (p Page) timeline(order apiclient.Order) []step {
	steps := slices.Insert(p.statusSteps(order), placeOfHolds(order), p.holdSteps(order)...)
	if order.Open && order.Status != apiclient.OrderStatusActivating {
		steps = append(steps, p.step(order, apiclient.OrderStatusActivating))
	}
	if order.Open {
		steps = append(steps, p.step(order, apiclient.OrderStatusActivated))
	}
	return steps
}

// statusSteps has a step for each status that the order has had.
func (p Page) statusSteps(order apiclient.Order) []step {
	var steps []step
	for i, entry := range order.Timeline {
		s := p.step(order, entry.Status)
		s.at = entry.At
		// While a hold is open, the order is at that hold's step.
		s.current = i == len(order.Timeline)-1 && !isHeld(order)
		s.moving = s.current && entry.Status == apiclient.OrderStatusActivating
		s.done = !s.current
		if s.done {
			s.tone = toneOfPastStep(order, i)
		}
		steps = append(steps, s)
	}
	return steps
}

// toneOfPastStep leaves a step unticked if it led nowhere.
func toneOfPastStep(order apiclient.Order, i int) tone {
	if order.Status == apiclient.OrderStatusCancelled {
		return neutral
	}
	if order.Timeline[i].Status == apiclient.OrderStatusActivating && order.Timeline[i+1].Status != apiclient.OrderStatusActivated {
		return neutral
	}
	return good
}

// placeOfHolds is after the order's last wait or, if it has had none, after its review.
func placeOfHolds(order apiclient.Order) int {
	for i, entry := range slices.Backward(order.Timeline) {
		if entry.Status == apiclient.OrderStatusScheduled || entry.Status == apiclient.OrderStatusPendingReview {
			return i + 1
		}
	}
	return 0
}

// step's words must read well before, during and after it.
func (p Page) step(order apiclient.Order, of apiclient.OrderStatus) step {
	s := step{status: p.orderStatus(of)}
	switch of {
	case apiclient.OrderStatusPendingReview:
		s.label = p.t("Review", "お申し込み内容の確認")
		s.detail = p.t("Our staff check your order.", "担当者が内容を確認します。")
		s.whoseMove = p.ourMove()
	case apiclient.OrderStatusScheduled:
		if len(order.Holds) > 0 {
			s.label = p.t("Approved", "承認")
		}
	case apiclient.OrderStatusAwaitingPaymentMethod:
		s.whoseMove = p.yourMove()
	case apiclient.OrderStatusFailed:
		if order.ErrorCode == reservationExpired {
			s.whoseMove = p.yourMove()
		}
	case apiclient.OrderStatusActivating:
		s.label = p.t("Activation", "開通手続き")
		s.detail = p.t("We set up your service and its billing.", "サービスとご請求の設定を行います。")
	case apiclient.OrderStatusActivated:
		s.label = p.t("Activated", "開通")
		s.detail = p.t("Your service is ready to use.", "サービスをご利用いただけます。")
	}
	return s
}

func (p Page) ourMove() string  { return p.t("Our move", "弊社が対応") }
func (p Page) yourMove() string { return p.t("Your move", "お客様のお手続き") }
