package input

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/calendar"
)

// Years outside these are slips of the finger.
const (
	firstYear = 1900
	lastYear  = 2999
)

var (
	errNotADate   = Problem{"INVALID_DATE", "Enter a date, year first, like 1990-04-01.", "日付は年・月・日の順に入力してください（例：1990/4/1）。"}
	errNoSuchDate = Problem{"NO_SUCH_DATE", "That date does not exist. Check the year, month and day.", "存在しない日付です。年月日をご確認ください。"}
	errNotAMonth  = Problem{"INVALID_MONTH", "Enter a year and a month, like 2027-03.", "年月を入力してください（例：2027/3）。"}
	errNotATime   = Problem{
		"INVALID_TIME",
		"Enter a date, with a time if you wish, like 2027-01-02 10:00.",
		"日付、または日付と時刻を入力してください（例：2027/1/2 10:00）。",
	}
)

// era is a reign of the Japanese calendar. Its end is not checked, since licences printed before
// an era ended bear dates such as 平成35年.
type era struct {
	names []string
	start calendar.Date
}

var eras = []era{
	{[]string{"令和", "令", "REIWA", "R"}, "2019-05-01"},
	{[]string{"平成", "平", "HEISEI", "H"}, "1989-01-08"},
	{[]string{"昭和", "昭", "SHOWA", "S"}, "1926-12-25"},
	{[]string{"大正", "大", "TAISHO", "T"}, "1912-07-30"},
	{[]string{"明治", "明", "MEIJI", "M"}, "1868-10-23"},
}

const (
	yearMonthPattern = `^(?:西暦|([^\d .]+)\.?)? ?(\d{1,4})(?: ?[年/.・-] ?| )(\d{1,2})`
	kanjiDigits      = "〇一二三四五六七八九"
)

var (
	dateShape   = regexp.MustCompile(yearMonthPattern + `(?: ?[月/.・-] ?| )(\d{1,2}) ?(?:日 ?(?:生|生まれ)?)? ?(?:\([月火水木金土日]\))?$`)
	monthShape  = regexp.MustCompile(yearMonthPattern + ` ?月?$`)
	packedDate  = regexp.MustCompile(`^(\d{4}|[A-Z]\d{2})(\d{2})(\d{2})$`)
	packedMonth = regexp.MustCompile(`^(\d{4})(\d{2})$`)
	// clockShape splits a date from the time after it: 10:00, 10:00:00.5+09:00, 午後3時半.
	clockShape = regexp.MustCompile(`^(.*?(?:\d[ T]|[日)] ?))(午前|午後)? ?(\d{1,2})` +
		`(?::(\d{2})(:\d{2}(?:\.\d{1,9})?)?|時(?:(\d{1,2})分)?) ?(Z|JST|[+-]\d{2}:?\d{2})?$`)
	kanjiNumeral = regexp.MustCompile(`[` + kanjiDigits + `十百千]{1,8}`)
	dateWords    = strings.NewReplacer("元年", "1年", "時半", "時30分", "○", "〇", "零", "〇")
)

// Date reads a day, year first: 1990/4/1, 19900401, 1990年4月1日, 平成二年四月一日, H2.4.1.
func Date(typed string) (calendar.Date, error) {
	if Blank(typed) {
		return "", Required
	}
	parts := dateShape.FindStringSubmatch(packedDate.ReplaceAllString(foldDate(typed), "$1-$2-$3"))
	if parts == nil {
		return "", errNotADate
	}
	year, eraStart, ok := westernYear(parts[1], number(parts[2]))
	if !ok {
		return "", errNotADate
	}
	day := calendar.Date(fmt.Sprintf("%04d-%02d-%02d", year, number(parts[3]), number(parts[4])))
	if day.Time(time.UTC).IsZero() || day < eraStart {
		return "", errNoSuchDate
	}
	return day, nil
}

// Month reads a year and a month in the ways that Date does, and gives YYYY-MM.
func Month(typed string) (string, error) {
	if Blank(typed) {
		return "", Required
	}
	parts := monthShape.FindStringSubmatch(packedMonth.ReplaceAllString(foldDate(typed), "$1-$2"))
	if parts == nil {
		return "", errNotAMonth
	}
	year, eraStart, ok := westernYear(parts[1], number(parts[2]))
	month := number(parts[3])
	clean := fmt.Sprintf("%04d-%02d", year, month)
	if !ok || month < 1 || month > 12 || calendar.Date(clean+"-31") < eraStart {
		return "", errNotAMonth
	}
	return clean, nil
}

// Time reads a date and a time of day, and gives it in zone. A time that names no zone is in zone,
// and a date alone means the start of that day.
func Time(typed string, zone *time.Location) (time.Time, error) {
	if Blank(typed) {
		return time.Time{}, Required
	}
	parts := clockShape.FindStringSubmatch(foldDate(typed))
	if parts == nil {
		day, err := Date(typed)
		if err != nil {
			return time.Time{}, errNotATime
		}
		return day.Time(zone), nil
	}
	day, err := Date(strings.TrimSuffix(parts[1], "T"))
	if err != nil {
		return time.Time{}, errNotATime
	}
	hour, minute, seconds := number(parts[3]), number(parts[4]+parts[6]), cmp.Or(parts[5], ":00")
	if parts[2] == "午後" && hour < 12 {
		hour += 12
	}
	layout, offset := time.DateTime, strings.NewReplacer(":", "", "JST", "+0900").Replace(parts[7])
	if offset != "" {
		layout += "Z0700"
	}
	moment, err := time.ParseInLocation(layout, fmt.Sprintf("%s %02d:%02d%s%s", day, hour, minute, seconds, offset), zone)
	if err != nil {
		return time.Time{}, errNotATime
	}
	return moment.In(zone), nil
}

func foldDate(typed string) string {
	return kanjiNumeral.ReplaceAllStringFunc(dateWords.Replace(strings.ToUpper(fold(typed))), arabicNumeral)
}

// arabicNumeral reads both ways of writing numbers in kanji: 一九九〇 and 千九百九十.
func arabicNumeral(kanji string) string {
	total, digits := 0, 0
	for _, r := range kanji {
		switch r {
		case '十':
			total, digits = total+max(digits, 1)*10, 0
		case '百':
			total, digits = total+max(digits, 1)*100, 0
		case '千':
			total, digits = total+max(digits, 1)*1000, 0
		default:
			digits = digits*10 + strings.IndexRune(kanjiDigits, r)/len("一")
		}
	}
	return strconv.Itoa(total + digits)
}

// westernYear converts a year of the named era, or of none, and says when that era began.
func westernYear(eraName string, year int) (western int, start calendar.Date, ok bool) {
	if eraName == "" {
		return year, "", firstYear <= year && year <= lastYear
	}
	for _, e := range eras {
		for _, name := range e.names {
			if name == eraName {
				western = e.start.Time(time.UTC).Year() + year - 1
				return western, e.start, year < 100 && western >= firstYear
			}
		}
	}
	return 0, "", false
}

// number reads the few digits that a pattern matched; none is 0.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
