package sandbox

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
)

func TestTraitsAddToTheOptionsOwnTweaks(t *testing.T) {
	t.Parallel()
	options, err := Options{
		Traits: []string{"released-package"},
		Tweaks: Tweaks{Salesforce: func(org *salesforcesim.Config) { org.PageSize = 7 }},
	}.withTraits()
	require.NoError(t, err)
	assert.Equal(t, salesforcesim.Config{ReleasedPackage: true, PageSize: 7}, tweaked(salesforcesim.Config{}, options.Tweaks.Salesforce))

	_, err = Options{Traits: []string{"haunted"}}.withTraits()
	assert.ErrorContains(t, err, "released-package")
}

func TestTheManualListsEveryTrait(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile("../../docs/sandbox.md")
	require.NoError(t, err)
	for _, trait := range Traits() {
		assert.Contains(t, string(manual), "| `"+trait.Name+"` |")
	}
}
