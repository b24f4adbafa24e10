package mail

import (
	"errors"
	"io"
	"net"
	"net/textproto"
	"regexp"
	"slices"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// smtpStep is how far a conversation with the server had come when it failed.
type smtpStep int

const (
	// atSender is everything up to MAIL FROM: the greeting, TLS and the login too.
	atSender smtpStep = iota
	atRecipient
	atContent
)

var (
	// loginCodes ask for a login, or for a better one.
	loginCodes = []int{530, 534, 535, 538}
	// mailboxCodes are the replies by which RFC 5321 lets a server refuse a recipient's address.
	mailboxCodes = []int{501, 550, 551, 552, 553}

	// The statuses are RFC 3463's: a bad sender or a policy, and a bad mailbox or message.
	senderStatus   = regexp.MustCompile(`^5\.(1\.[78]|7\.\d+)\b`)
	thisMailStatus = regexp.MustCompile(`^5\.(1\.([1-46]|10)|2\.[1-3]|3\.4|6\.\d+)\b`)

	// Many servers give no status, or a vague one, so their words count too.
	senderWords = regexp.MustCompile(`(?i)\b(sender|from address|mail from|send ?as|helo|ehlo|client host|submission|not verified|` +
		`authenticat\w+|relaying|relay (access|not|denied)|to relay|spf|dkim|dmarc|(black|block)list\w*)\b`)
	thisMailWords = regexp.MustCompile(`(?i)\b(recipient address rejected|user unknown|unknown user|no such user|` +
		`mailbox (unavailable|not found)|illegal address|address contains|too (big|large|long))\b`)
	quotedAddress = regexp.MustCompile(`\S+@\S+`)
)

// smtpFailure says what an error means for a mail that the server has not taken.
func smtpFailure(err error, step smtpStep) *upstream.Error {
	reply, answered := errors.AsType[*textproto.Error](err)
	if answered {
		return failure(opSMTP, kindOfReply(reply, step), "SMTP "+strconv.Itoa(reply.Code), err)
	}
	if isDisconnection(err) {
		return failure(opSMTP, upstream.Unavailable, "no connection", err)
	}
	// What is left is an untrusted certificate, or a server that lacks STARTTLS or a way to log in.
	return failure(opSMTP, upstream.Misconfigured, "TLS or login not possible", err)
}

func isDisconnection(err error) bool {
	_, network := errors.AsType[net.Error](err)
	return network || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

// kindOfReply gives a mail up only when the refusal is known to be about that one mail. Any other
// may be about the sender, and would then cost every customer's mail. Servers can object to the
// sender at any step: Amazon SES says "address is not verified" only after the final dot.
func kindOfReply(reply *textproto.Error, step smtpStep) upstream.Kind {
	switch {
	case reply.Code/100 != 5:
		return upstream.Unavailable
	case step == atSender, blamesSender(reply):
		return upstream.Misconfigured
	case blamesThisMail(reply):
		return upstream.Refused
	case step == atRecipient && slices.Contains(mailboxCodes, reply.Code):
		return upstream.Refused
	}
	return upstream.Misconfigured
}

func blamesSender(reply *textproto.Error) bool {
	return slices.Contains(loginCodes, reply.Code) || senderStatus.MatchString(reply.Msg) || senderWords.MatchString(wordsOf(reply))
}

func blamesThisMail(reply *textproto.Error) bool {
	return thisMailStatus.MatchString(reply.Msg) || thisMailWords.MatchString(wordsOf(reply))
}

// wordsOf leaves out the addresses that a reply quotes: a customer may be sender@example.com.
func wordsOf(reply *textproto.Error) string {
	return quotedAddress.ReplaceAllString(reply.Msg, "")
}
