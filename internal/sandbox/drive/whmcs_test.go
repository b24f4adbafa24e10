package drive_test

import (
	"net/http/httptest"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// An audit that missed a row would call a duplicate a success.
func TestEveryOrderIsCountedWhateverShapeListsTake(t *testing.T) {
	t.Parallel()
	for name, shape := range map[string]whmcssim.ListShape{
		"documented": whmcssim.DocumentedLists, "keyed": whmcssim.KeyedLists, "lone": whmcssim.LoneObjects, "missing": whmcssim.MissingLists,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, board := t.Context(), new(sim.Switchboard)
			simulator, err := whmcssim.Open(t.TempDir(), board, whmcssim.Config{Identifier: "id", Secret: "secret", Readings: whmcssim.Readings{Lists: shape}})
			require.NoError(t, err)
			defer simulator.Close()
			server := httptest.NewServer(simulator.Handler())
			defer server.Close()
			require.NoError(t, board.Add(sim.Fault{System: sim.WHMCS, Mode: sim.Down}))
			whmcs := drive.New(drive.Manifest{Env: map[string]string{"WHMCS_URL": server.URL, "WHMCS_IDENTIFIER": "id", "WHMCS_SECRET": "secret"}}).WHMCS

			var added struct{ ClientID int }
			require.NoError(t, whmcs.Call(ctx, "AddClient", drive.Params{"email": "a@example.com", "password2": "secret", "skipvalidation": "1"}, &added))
			order := drive.Params{"clientid": strconv.Itoa(added.ClientID), "paymentmethod": whmcssim.Gateway, "pid[0]": "301", "notes": "A&B"}

			placed := 0
			for _, count := range []int{0, 1, 2, 251} {
				for ; placed < count; placed++ {
					require.NoError(t, whmcs.Call(ctx, "AddOrder", order, nil))
				}
				orders, err := whmcs.Orders(ctx, added.ClientID)
				require.NoError(t, err)
				require.Len(t, orders, count)
				services, err := whmcs.Services(ctx, added.ClientID)
				require.NoError(t, err)
				require.Len(t, services, count)
				if count > 0 {
					assert.Equal(t, 2500, orders[0].Amount)
					assert.Equal(t, "A&B", orders[0].Notes)
				}
			}
			assert.Empty(t, board.Calls(""), "an onlooker is not logged")
		})
	}
}
