package brand

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func fileWith(t *testing.T, content string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "logo")
	require.NoError(t, os.WriteFile(file, []byte(content), 0o600))
	return file
}

func TestSettingsAreReadAsPeopleTypeThem(t *testing.T) {
	t.Parallel()
	loaded, problems := Config{
		SupportEmail:   "Help <help@example.com>",
		SupportPhone:   "０１２０ー０００ー０００",
		SupportHoursJA: "平日 9:00〜18:00",
		Color:          "036",
		LogoFile:       fileWith(t, "\ufeff<?xml version=\"1.0\"?>\r\n<svg/>"),
	}.Load()
	require.Empty(t, problems)
	assert.Equal(t, "help@example.com", loaded.Contact.Email)
	assert.Equal(t, "0120-000-000", loaded.Contact.Phone)
	assert.Equal(t, "平日 9:00〜18:00", loaded.Contact.Hours("en"))
	assert.Equal(t, "#003366", loaded.Color)
	assert.Equal(t, "#003366", loaded.ActionColor)
	assert.Equal(t, "image/svg+xml", loaded.Logo.ContentType)
}

func TestEachBadSettingIsNamed(t *testing.T) {
	t.Parallel()
	for setting, config := range map[string]Config{
		"KAITSU_SUPPORT_EMAIL":      {SupportEmail: "help"},
		"KAITSU_SUPPORT_PHONE":      {SupportPhone: "03-0000-0000 or 06-0000-0000"},
		"KAITSU_SUPPORT_URL":        {SupportURL: "javascript:alert(1)"},
		"KAITSU_BRAND_COLOR":        {Color: "red;}body{display:none"},
		"KAITSU_BRAND_ACTION_COLOR": {ActionColor: "#12345678"},
		"KAITSU_BRAND_LOGO":         {LogoFile: fileWith(t, "<html>")},
	} {
		_, problems := config.Load()
		assert.ErrorContains(t, errors.Join(problems...), setting)
	}
}

func TestAnyColourComesOutReadable(t *testing.T) {
	t.Parallel()
	assert.InDelta(t, 4.54, contrastWithWhite([]byte{0x76, 0x76, 0x76}), 0.01, "the lightest grey that WCAG allows")
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		color, err := parseColor(fmt.Sprintf("#%06X", random.IntN(1<<24)))
		require.NoError(t, err)
		rgb, err := hex.DecodeString(color[1:])
		require.NoError(t, err)
		assert.GreaterOrEqual(t, contrastWithWhite(rgb), minContrast, color)
	}
}
