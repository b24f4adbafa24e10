package auth_test

import (
	"crypto/rand"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/auth"
)

func TestGuessablePasswordsAreRefused(t *testing.T) {
	t.Parallel()
	const email = "hanako.mihon@example.com"
	for _, password := range []string{
		"password", "12345678", "123456789", "1234567890", "87654321", "11111111", "12341234", "abcdefgh", "abcd1234",
		"Password1", "password123", "P@ssw0rd", "ｐａｓｓｗｏｒｄ", "qwertyuiop", "qwerty123", "1q2w3e4r", "1qaz2wsx", "asdfghjkl",
		"iloveyou", "sunshine", "football", "baseball", "superman", "princess", "trustno1", "welcome1", "letmein1", "admin123",
		"ああああああああ", strings.Repeat("x", 100),
		email, " Hanako.Mihon@Example.com", "ｈａｎａｋｏ.mihon",
	} {
		assert.Error(t, auth.CheckNotGuessable(password, email), password)
	}
	for _, password := range []string{
		"correct horse battery", "a new password", "new-password-1", "Sample-password-1", "kT7vq2mZ", "新しいパスワードです", rand.Text(),
	} {
		assert.NoError(t, auth.CheckNotGuessable(password, email), password)
	}
}
