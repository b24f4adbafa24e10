package input_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/input"
)

const eid = "89049032000000000000123456789060"

var tokyo = time.FixedZone("JST", 9*60*60)

// spellings lists what may be typed, by its clean form or by the code of its Problem.
type spellings map[string][]string

type reader struct {
	read       func(string) (string, error)
	takes      spellings
	refuses    spellings
	takesBlank bool
	// literal readers keep the width of what is typed.
	literal bool
}

var readers = map[string]reader{
	"Email": {
		read: input.Email,
		takes: spellings{
			"taro@example.jp":            {" Taro@Example.JP ", "ｔａｒｏ＠ｅｘａｍｐｌｅ。ｊｐ", "\ufefftaro@example.jp\n"},
			"o'neil+a-b@mail.example.jp": {"O'Neil+aーb@mail.example.jp"},
		},
		refuses: spellings{
			"UNDELIVERABLE_EMAIL": {"taro..yamada@example.jp", "taro.@example.jp", ".taro@example.jp"},
			"INVALID_EMAIL": {
				"taro", "taro@example", "taro@example..jp", "ta ro@example.jp", "たろう@example.jp", "a@b@example.jp",
				"Taro <taro@example.jp>", "a@example.jp\r\nBcc: b@example.jp", "a@example.jp,b@example.jp", "a@-x.jp",
			},
			"TOO_LONG": {strings.Repeat("a", 64) + "@long-name.example.jp"},
		},
	},
	"CustomerNumber": {
		read:    input.CustomerNumber,
		takes:   spellings{"C-1001": {"c-1001", "Ｃ－１００１", "ｃー１００１", " C - 1001 "}, `C'\1`: nil},
		refuses: spellings{"TOO_LONG": {strings.Repeat("1", 41)}, "UNREADABLE_CHARACTER": {"C\x001"}},
	},
	"PromoCode": {read: input.PromoCode, takes: spellings{"WELCOME10": {"welcome10", "ＷＥＬＣＯＭＥ１０ "}}},
	"PersonName": {
		read: input.PersonName,
		takes: spellings{
			"\ufa19田": nil, "山\ufa11": nil, "葛\U000e0100城": nil, "𠮷田": nil, "O'Neil": nil, "<b>Taro</b>": nil,
			"ヤマダ": {"ﾔﾏﾀﾞ"}, "Mary Ann": {"Ｍａｒｙ　Ａｎｎ", "Mary\r\nAnn"},
		},
		refuses: spellings{
			"INVALID_NAME": {"123", "--"}, "TOO_LONG": {strings.Repeat("山", 41), strings.Repeat("𠮷", 21)},
			"UNREADABLE_CHARACTER": {"Ta\x00ro", "Ta\x1bro", "Ta\xffro"},
		},
	},
	"Katakana": {
		read: input.Katakana,
		takes: spellings{
			"ヤマダ": {"ﾔﾏﾀﾞ", "やまだ", "ヤマタ゛", "やまた\u3099"}, "ユーコ": {"ゆ－こ", "ﾕｰｺ"},
			"ヴァン・ダム ジュニア": {"ｳﾞｧﾝ･ﾀﾞﾑ　じゅにあ"}, "ミスヾ": {"みすゞ"},
			"ジャン・ピエール": {"ジャン＝ピエール", "ｼﾞｬﾝ=ﾋﾟｴｰﾙ", "ジャン゠ピエール", "ジャン·ピエール"},
		},
		refuses: spellings{"NOT_KATAKANA": {"山田", "Yamada", "ー", "ヤマダ1"}, "TOO_LONG": {strings.Repeat("ア", 41)}},
	},
	"PostalCode": {
		read:    input.PostalCode,
		takes:   spellings{"100-0001": {"〒１００ー０００１", "1000001", "〒 100 0001", "〶100−0001"}, "060-0000": {"0600000"}},
		refuses: spellings{"INVALID_POSTAL_CODE": {"100-001", "100-00011", "〒", "١٠٠٠٠٠١"}},
	},
	"ForeignPostalCode": {
		read:    input.ForeignPostalCode,
		takes:   spellings{"SW1A 1AA": {"sw1a  1aa"}, "94105-1234": nil},
		refuses: spellings{"INVALID_POSTAL_CODE": {"<1>", strings.Repeat("1", 21)}},
	},
	"Phone": {
		read: input.Phone,
		takes: spellings{
			"09012345678": {"０９０－１２３４－５６７８", "+81 90 1234 5678", "+81 (0)90-1234-5678", "090(1234)5678", "+81.9012345678", "819012345678"},
			"0312345678":  {"03-1234-5678", "+81 3 1234 5678"}, "06012345678": nil, "05012345678": nil, "0120123456": nil,
			"+12025550123": {"+1 (202) 555-0123"}, "+442079460000": {"+44 (0)20 7946 0000"},
		},
		refuses: spellings{"INVALID_PHONE": {"1234-5678", "090-1234-567", "03-1234-56789", "+81 90 1234", "+1 202 555", "+999 1234 5678", "call me"}},
	},
	"MobileNumber": {
		read:    input.MobileNumber,
		takes:   spellings{"06012345678": {"+81 60 1234 5678"}, "08012345678": {"０８０ー１２３４ー５６７８"}},
		refuses: spellings{"INVALID_MOBILE_NUMBER": {"03-1234-5678", "0800-123-4567", "050-1234-5678", "+12025550123"}},
	},
	"Prefecture": {
		read: input.Prefecture,
		takes: spellings{
			"東京都": {"東京", "Tokyo", "TOKYO-TO", "Tōkyō", "Toukyou", "Tokyo Metropolis", "JP13", "jp-13", "とうきょうと", "ﾄｳｷｮｳ"},
			"京都府": {"京都", "Kyoto", "Kyōto-fu", "きょうと"}, "北海道": {"Hokkaidō", "JP-01"}, "大阪府": {"Ohsaka", "Oosaka"},
			"群馬県": {"Gumma"}, "千葉県": {"Tiba"}, "兵庫県": {"Hyôgo Pref."}, "沖縄県": {"JP-47", "Okinawa-ken"},
		},
		refuses: spellings{"INVALID_PREFECTURE": {"京", "東京県", "北海", "JP-48", "California", "横浜"}},
	},
	"Country": {
		read: input.Country,
		takes: spellings{
			"JP": {"日本", "日本国", "Japan", "jp", "JPN", "にっぽん"}, "US": {"U.S.A.", "United States", "アメリカ合衆国", "米国"},
			"GB": {"UK", "United Kingdom", "イギリス"}, "DE": {"Germany", "ドイツ", "ﾄﾞｲﾂ"}, "CI": {"Cote d'Ivoire"},
			"TT": {"Trinidad and Tobago"}, "TW": {"台湾", "Taiwan"}, "NZ": {"ニュージーランド"},
		},
		refuses: spellings{"INVALID_COUNTRY": {"Atlantis", "EU", "ZZ", "Asia", "-"}},
	},
	"Date": {
		read: func(typed string) (string, error) {
			day, err := input.Date(typed)
			return string(day), err
		},
		takes: spellings{
			"1990-04-01": {
				"1990/4/1", "19900401", "1990.4.1", "1990 4 1", "１９９０年４月１日", "西暦1990年 4月 1日(日)", "平成2年4月1日生",
				"平成二年四月一日", "H2.4.1", "h02/04/01", "H020401", "㍻2年4月1日", "一九九〇年四月一日", "千九百九十年四月一日",
			},
			"2019-05-01": {"令和元年5月1日", "R1.5.1"}, "1989-01-07": {"昭和六十四年一月七日"}, "1926-12-24": {"T15.12.24"},
			"2023-12-31": {"平成35年12月31日", "令和五年十二月三十一日"}, "2028-02-29": nil,
		},
		refuses: spellings{
			"NO_SUCH_DATE": {"2027-02-29", "1990/13/1", "令和元年4月30日", "平成0年4月1日"},
			"INVALID_DATE": {"4/1/1990", "90/4/1", "1990/4", "1990041", "X2.4.1", "0000-00-00", "H1990.4.1", "tomorrow"},
		},
	},
	"Month": {
		read:    input.Month,
		takes:   spellings{"2027-03": {"2027/3", "202703", "２０２７年３月", "令和九年三月", "R9.3"}},
		refuses: spellings{"INVALID_MONTH": {"2027-13", "2027-00", "2027-03-01", "March", "令和元年4月"}},
	},
	"Time": {
		read: func(typed string) (string, error) {
			moment, err := input.Time(typed, tokyo)
			if err != nil {
				return "", err
			}
			return moment.Format(time.RFC3339Nano), nil
		},
		takes: spellings{
			"2027-01-02T15:30:00+09:00": {
				"2027-01-02T06:30:00Z", "2027-01-01T22:30:00-0800", "2027-01-02T15:30", "2027/1/2 15:30 JST",
				"2027年1月2日15時30分", "令和9年1月2日(土) 午後三時半",
			},
			"2027-01-02T00:00:00+09:00": {"2027/1/2"}, "2027-01-02T09:00:00.25+09:00": {"2027-01-02T00:00:00.250Z"},
		},
		refuses: spellings{"INVALID_TIME": {"10:00", "2027-01-02 25:00", "2027-02-30T10:00:00Z", "soon"}},
	},
	"EID": {
		read:    input.EID,
		takes:   spellings{eid: {"8904 9032 0000 0000 0000 1234 5678 9060", "8904-9032-0000-0000-0000-1234-5678-9060", "EID: " + eid}},
		refuses: spellings{"INVALID_EID": {eid[1:], eid + "0", "****9060"}, "EID_CHECK_DIGITS": {eid[:31] + "1", "98" + eid[2:]}},
	},
	"ICCID": {
		read:    input.ICCID,
		takes:   spellings{"8981100000012345676": {"8981 1000 0001 2345 676f"}, "89811000000123456786": nil},
		refuses: spellings{"INVALID_ICCID": {"1981100000012345676", "8981"}},
	},
	"CardNumber": {
		read:    input.CardNumber,
		takes:   spellings{"AB1234567890123": {"ab-12345-67890123"}},
		refuses: spellings{"INVALID_CARD_NUMBER": {"8981100000012345676", "AB123"}},
	},
	"ReservationNumber": {
		read:    input.ReservationNumber,
		takes:   spellings{"1234567890": {"12-345-67890"}},
		refuses: spellings{"INVALID_RESERVATION_NUMBER": {"123456789", "12345678901"}},
	},
	"SalesforceID": {
		read: input.SalesforceID,
		takes: spellings{
			"001A0000006Vm9rIAC": {"001A0000006Vm9r", "001a0000006vm9riac", "001A0000006VM9RIAC"},
			"ABCDEabcdeAbCdE5AV": {"ABCDEabcdeAbCdE"},
		},
		refuses: spellings{"INVALID_ID": {"001", "001A0000006Vm9rI", "001A0000006Vm9'", "801000000000001BBB"}},
	},
	"AddressLine": {
		read:       func(typed string) (string, error) { return input.AddressLine(typed, 20) },
		takes:      spellings{"千代田1-2-3 タワー5": {"千代田１ー２−３　ﾀﾜｰ５"}},
		takesBlank: true,
	},
	"Text": {
		read:       func(typed string) (string, error) { return input.Text(typed, 6) },
		takes:      spellings{"A&B 商事": {" A&B\n\t商事 ", "A&B\u2028商事"}, "Ａ①": nil},
		refuses:    spellings{"TOO_LONG": {"1234567"}, "UNREADABLE_CHARACTER": {"a\x7f"}},
		takesBlank: true, literal: true,
	},
	"Paragraphs": {
		read:       func(typed string) (string, error) { return input.Paragraphs(typed, 20) },
		takes:      spellings{"one\n\ntwo": {"\none \r\n\r two\n"}},
		takesBlank: true, literal: true,
	},
}

func TestReaders(t *testing.T) {
	for name, r := range readers {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for clean, variants := range r.takes {
				for _, typed := range append(variants, clean) {
					got, err := r.read(typed)
					assert.NoError(t, err, typed)
					assert.Equal(t, clean, got, typed)
				}
			}
			for code, variants := range r.refuses {
				for _, typed := range variants {
					_, err := r.read(typed)
					assert.Equal(t, code, problemCode(t, err), typed)
				}
			}
			if blank, err := r.read(" \u3000\u200b"); r.takesBlank {
				assert.NoError(t, err)
				assert.Empty(t, blank)
			} else {
				assert.ErrorIs(t, err, input.Required)
			}
		})
	}
}

// problemCode also holds the Problem to being worded in both languages.
func problemCode(t *testing.T, err error) string {
	t.Helper()
	if err == nil {
		return ""
	}
	var problem input.Problem
	require.ErrorAs(t, err, &problem)
	assert.Regexp(t, `^[A-Z][^%]+\.$`, problem.Message("en"))
	assert.Regexp(t, `^[^%]*ください[^%]*。$`, problem.Message("ja"))
	return problem.Code
}

func TestEveryPrefectureIsKnownByEveryName(t *testing.T) {
	prefectures := input.Prefectures()
	require.Len(t, prefectures, 47)
	for _, p := range prefectures {
		for _, typed := range []string{p.Kanji, p.Kana, p.English, strings.ToUpper(p.English) + " PREFECTURE"} {
			got, err := input.Prefecture(typed)
			assert.NoError(t, err, typed)
			assert.Equal(t, p.Kanji, got, typed)
		}
	}
}

func TestPasswordIsOnlyMeasured(t *testing.T) {
	got, err := input.Password(" Ｐass word ")
	require.NoError(t, err)
	assert.Equal(t, " Ｐass word ", got)

	for typed, code := range map[string]string{"": "REQUIRED", "あいうえおかき": "TOO_SHORT", strings.Repeat("x", 129): "TOO_LONG"} {
		_, err := input.Password(typed)
		assert.Equal(t, code, problemCode(t, err))
	}
}

func TestMask(t *testing.T) {
	for identifier, masked := range map[string]string{eid: "****9060", "****9060": "****9060", "9060": "****", "": ""} {
		assert.Equal(t, masked, input.Mask(identifier))
	}
	assert.True(t, input.IsMasked(input.Mask(eid)))
	assert.False(t, input.IsMasked(eid))
	assert.False(t, input.IsMasked(""))
}

func TestProblemsGatherEveryBadField(t *testing.T) {
	problems := input.Problems{}
	assert.Equal(t, "100-0001", input.Field(problems, "postalCode", "1000001", input.PostalCode))
	assert.Empty(t, input.Optional(problems, "phone", " ", input.Phone))
	require.NoError(t, problems.Err())

	input.Field(problems, "email", "", input.Email)
	input.Optional(problems, "country", "Atlantis", input.Country)
	problems.Add("country", input.Required)
	problems.Add("other", assert.AnError)

	assert.Equal(t, map[string]string{
		"country": "国名または2文字の国コードを入力してください（例：日本、JP）。",
		"email":   "この項目を入力してください。",
		"other":   "入力内容をご確認ください。",
	}, problems.Messages("ja-JP"))
	assert.EqualError(t, problems.Err(),
		"country: Enter a country's name or two-letter code, like Japan or JP. email: Fill in this field. other: Check this value.")
}
