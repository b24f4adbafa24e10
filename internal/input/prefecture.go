package input

import (
	"fmt"
	"slices"
	"strings"
	"sync"
)

var errNotAPrefecture = Problem{
	"INVALID_PREFECTURE",
	"Enter one of Japan's 47 prefectures, like Tokyo or 東京都.",
	"都道府県名を入力してください（例：東京都）。",
}

// PrefectureName is what a prefecture is called.
type PrefectureName struct {
	// Kanji is the normal form, with its suffix: 東京都.
	Kanji string
	// Kana and English have no suffix: とうきょう, Tokyo.
	Kana, English string
}

// Prefectures lists the 47 prefectures in the order of their ISO 3166-2 codes, north to south.
func Prefectures() []PrefectureName { return slices.Clone(prefectures) }

// Prefecture reads a prefecture in kanji, kana or romaji, with or without its suffix, or as a code
// such as JP-13, and gives its full name in kanji.
func Prefecture(typed string) (string, error) {
	if Blank(typed) {
		return "", Required
	}
	if kanji, ok := prefecturesByKey()[prefectureKey(typed)]; ok {
		return kanji, nil
	}
	return "", errNotAPrefecture
}

// prefecturesByKey lists whole spellings. Trimming a suffix from the input would ruin 京都.
var prefecturesByKey = sync.OnceValue(func() map[string]string {
	byKey := map[string]string{}
	for i, p := range prefectures {
		spellings := []string{
			p.Kanji, p.Kana, p.English, p.English + " Prefecture", p.English + " Pref.",
			fmt.Sprintf("JP-%02d", i+1), fmt.Sprintf("%02d", i+1),
		}
		for _, suffix := range prefectureSuffixes {
			if stem, ok := strings.CutSuffix(p.Kanji, suffix.Kanji); ok {
				spellings = append(spellings, stem, p.Kana+suffix.Kana, p.Kana+suffix.Kanji, p.English+suffix.English)
			}
		}
		for _, spelling := range spellings {
			byKey[prefectureKey(spelling)] = p.Kanji
		}
	}
	return byKey
})

// romanisations levels the ways to spell a sound: Tōkyō and Toukyou, Ōita and Ohita, Chiba and Tiba.
var romanisations = strings.NewReplacer(
	"ou", "o", "oo", "o", "oh", "o", "shi", "si", "chi", "ti", "fu", "hu", "mm", "nm", "metropolis", "to",
)

func prefectureKey(name string) string { return romanisations.Replace(placeKey(name)) }

// Hokkaido has no suffix to drop: 道 is part of its name.
var prefectureSuffixes = []PrefectureName{{"都", "と", "to"}, {"府", "ふ", "fu"}, {"県", "けん", "ken"}}

var prefectures = []PrefectureName{
	{"北海道", "ほっかいどう", "Hokkaido"},
	{"青森県", "あおもり", "Aomori"},
	{"岩手県", "いわて", "Iwate"},
	{"宮城県", "みやぎ", "Miyagi"},
	{"秋田県", "あきた", "Akita"},
	{"山形県", "やまがた", "Yamagata"},
	{"福島県", "ふくしま", "Fukushima"},
	{"茨城県", "いばらき", "Ibaraki"},
	{"栃木県", "とちぎ", "Tochigi"},
	{"群馬県", "ぐんま", "Gunma"},
	{"埼玉県", "さいたま", "Saitama"},
	{"千葉県", "ちば", "Chiba"},
	{"東京都", "とうきょう", "Tokyo"},
	{"神奈川県", "かながわ", "Kanagawa"},
	{"新潟県", "にいがた", "Niigata"},
	{"富山県", "とやま", "Toyama"},
	{"石川県", "いしかわ", "Ishikawa"},
	{"福井県", "ふくい", "Fukui"},
	{"山梨県", "やまなし", "Yamanashi"},
	{"長野県", "ながの", "Nagano"},
	{"岐阜県", "ぎふ", "Gifu"},
	{"静岡県", "しずおか", "Shizuoka"},
	{"愛知県", "あいち", "Aichi"},
	{"三重県", "みえ", "Mie"},
	{"滋賀県", "しが", "Shiga"},
	{"京都府", "きょうと", "Kyoto"},
	{"大阪府", "おおさか", "Osaka"},
	{"兵庫県", "ひょうご", "Hyogo"},
	{"奈良県", "なら", "Nara"},
	{"和歌山県", "わかやま", "Wakayama"},
	{"鳥取県", "とっとり", "Tottori"},
	{"島根県", "しまね", "Shimane"},
	{"岡山県", "おかやま", "Okayama"},
	{"広島県", "ひろしま", "Hiroshima"},
	{"山口県", "やまぐち", "Yamaguchi"},
	{"徳島県", "とくしま", "Tokushima"},
	{"香川県", "かがわ", "Kagawa"},
	{"愛媛県", "えひめ", "Ehime"},
	{"高知県", "こうち", "Kochi"},
	{"福岡県", "ふくおか", "Fukuoka"},
	{"佐賀県", "さが", "Saga"},
	{"長崎県", "ながさき", "Nagasaki"},
	{"熊本県", "くまもと", "Kumamoto"},
	{"大分県", "おおいた", "Oita"},
	{"宮崎県", "みやざき", "Miyazaki"},
	{"鹿児島県", "かごしま", "Kagoshima"},
	{"沖縄県", "おきなわ", "Okinawa"},
}
