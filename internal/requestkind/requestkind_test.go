package requestkind_test

import (
	"os"
	"reflect"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/requestkind"
	"github.com/kaitsu/kaitsu/workflows"
)

func TestEveryKindOfRequestIsDescribedAndHasItsWorkflow(t *testing.T) {
	t.Parallel()
	source, err := os.ReadFile("../../db/request.go")
	require.NoError(t, err)
	declared := regexp.MustCompile(`RequestKind = "(.+)"`).FindAllStringSubmatch(string(source), -1)
	require.NotEmpty(t, declared)

	for _, match := range declared {
		described := requestkind.Of(db.Request{Kind: db.RequestKind(match[1])})
		_, found := reflect.TypeFor[*workflows.Workflows]().MethodByName(described.Workflow)
		assert.True(t, found, "the kind %q needs a row that names its workflow", match[1])
	}
}
