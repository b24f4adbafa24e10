package view

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

func TestAnOrderLeadsToItsServiceAndNotToAFee(t *testing.T) {
	order := apiclient.Order{WHMCSServiceIDs: []int{31, 32}, Items: []apiclient.OrderItem{
		{ItemType: apiclient.ItemTypeInstallation, WHMCSServiceIDs: []int{31}},
		{ItemType: apiclient.ItemTypeService, WHMCSServiceIDs: []int{32}},
	}}
	assert.Equal(t, 32, subscriptionOf(order))
}

func TestOnlyAnActivationThatFinishedIsTicked(t *testing.T) {
	order := apiclient.Order{Status: apiclient.OrderStatusActivated, Timeline: []apiclient.TimelineEntry{
		{Status: apiclient.OrderStatusActivating},
		{Status: apiclient.OrderStatusFailed},
		{Status: apiclient.OrderStatusActivating},
		{Status: apiclient.OrderStatusActivated},
	}}
	steps := Page{}.timeline(order)
	assert.Equal(t, neutral, steps[0].tone)
	assert.Equal(t, good, steps[2].tone)
}
