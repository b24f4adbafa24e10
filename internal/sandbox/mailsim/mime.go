package mailsim

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"mime/quotedprintable"
	"net/mail"
	"net/textproto"
	"strings"
)

// readMessage decodes a mail as a reader's program would.
func readMessage(data io.Reader) (Message, error) {
	parsed, err := mail.ReadMessage(data)
	if err != nil {
		return Message{}, err
	}
	header := parsed.Header
	subject, subjectErr := new(mime.WordDecoder).DecodeHeader(header.Get("Subject"))
	from, fromErr := addresses(header, "From")
	replyTo, replyToErr := addresses(header, "Reply-To")
	to, toErr := addresses(header, "To")
	cc, ccErr := addresses(header, "Cc")
	if err := errors.Join(subjectErr, fromErr, replyToErr, toErr, ccErr); err != nil {
		return Message{}, err
	}
	if len(from) != 1 {
		return Message{}, errors.New("a message needs one From address")
	}
	m := Message{
		To: to, Cc: cc, From: from[0], ReplyTo: strings.Join(replyTo, ", "), Subject: subject,
		MessageID: header.Get("Message-Id"), CorrelationID: header.Get(correlationHeader), Via: viaSMTP,
	}
	err = m.readPart(textproto.MIMEHeader(header), parsed.Body)
	return m, err
}

func addresses(header mail.Header, name string) ([]string, error) {
	list, err := header.AddressList(name)
	if err != nil && !errors.Is(err, mail.ErrHeaderNotPresent) {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	bare := make([]string, len(list))
	for i, address := range list {
		bare[i] = address.Address
	}
	return bare, nil
}

func (m *Message) readPart(header textproto.MIMEHeader, body io.Reader) error {
	// A part that does not say what it is, is plain text.
	mediaType, params, _ := mime.ParseMediaType(header.Get("Content-Type"))
	if strings.HasPrefix(mediaType, "multipart/") {
		return m.readParts(multipart.NewReader(body, params["boundary"]))
	}
	switch strings.ToLower(header.Get("Content-Transfer-Encoding")) {
	case "base64":
		body = base64.NewDecoder(base64.StdEncoding, body)
	case "quoted-printable":
		body = quotedprintable.NewReader(body)
	}
	content, err := io.ReadAll(body)
	text := strings.ReplaceAll(string(content), "\r\n", "\n")
	switch mediaType {
	case "", "text/plain":
		m.Text += text
	case "text/html":
		m.HTML += text
	}
	return err
}

func (m *Message) readParts(parts *multipart.Reader) error {
	for {
		part, err := parts.NextRawPart()
		if err == io.EOF { // A wrapped EOF means that the closing boundary is missing.
			return nil
		}
		if err != nil {
			return err
		}
		if err := m.readPart(part.Header, part); err != nil {
			return err
		}
	}
}
