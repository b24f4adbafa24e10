package sample

import (
	"fmt"
	"strings"
)

// Translation is a product's texts in Japanese.
type Translation struct {
	Name        string
	Description string
	Bullets     []string
}

// Japanese gives the product's Japanese texts.
func (p Product) Japanese() Translation {
	if !strings.HasPrefix(p.SKU, "INTERNET-INSTALL-") {
		return translations[p.SKU]
	}
	fee := Translation{Name: "平日工事費", Description: "平日に作業員がお伺いし、回線を引き込みます。"}
	if strings.HasSuffix(p.SKU, "-WEEKEND") {
		fee = Translation{Name: "土日祝工事費", Description: "土日祝日に作業員がお伺いし、回線を引き込みます。"}
	}
	if p.RecurringCycles > 0 {
		fee.Name += fmt.Sprintf("（%d回分割）", p.RecurringCycles)
	}
	return fee
}

var (
	ownRouterBullets = []string{"最大1Gbps、データ量無制限", "IPoEまたはPPPoE", "お手持ちのルーターも利用可能"}
	vpnBullets       = []string{"インストール不要", "テレビやゲーム機にも対応", "データ量無制限"}
)

var translations = map[string]Translation{
	"INTERNET-HOME-1G-SILVER": {"光ホーム 1ギガ シルバー", "最大1Gbpsの戸建て向け光回線です。ネットワークをご自身で設定したい方に。", ownRouterBullets},
	"INTERNET-HOME-1G-GOLD": {
		"光ホーム 1ギガ ゴールド", "最大1Gbpsの戸建て向け光回線です。開通工事が終わるまで料金はかかりません。",
		[]string{"最大1Gbps、データ量無制限", "Wi-Fiルーター付き", "料金は工事完了日から"},
	},
	"INTERNET-HOME-1G-PLATINUM": {
		"光ホーム 1ギガ プラチナ", "Wi-Fiの設定から管理までお任せいただける、戸建て向けの最上位プランです。",
		[]string{"最大1Gbps、データ量無制限", "Wi-Fi 6ルーター付き", "日本語と英語の優先サポート"},
	},
	"INTERNET-APT-1G-SILVER": {"光マンション 1ギガ シルバー", "各戸まで光配線のある建物向けの、最大1Gbpsのプランです。", ownRouterBullets},
	"INTERNET-APT-100M-SILVER": {
		"光マンション 100メガ シルバー", "建物の電話配線を使う最大100Mbpsのプランです。お部屋への新たな配線は不要です。",
		[]string{"最大100Mbps、データ量無制限", "VDSLモデム付き", "IPoEまたはPPPoE"},
	},
	"INTERNET-HOME-1G-CLASSIC": {"光ホーム 1ギガ クラシック", "ご契約中のお客様向けの旧プランです。", nil},
	"INTERNET-ADDON-DENWA":     {"ひかり電話", "光回線で使える固定電話です。", []string{"市外局番付きの電話番号", "固定電話へは全国一律料金"}},
	"SIM-DATA-5GB": {
		"データSIM 5GB", "タブレットや2台目のスマートフォンに。eSIMとSIMカードから選べます。",
		[]string{"毎月5GB", "テザリング対応", "1GB単位でデータチャージ"},
	},
	"SIM-VOICE-10GB": {
		"音声SIM 10GB", "通話、SMS、データ通信が使えます。今の番号の引き継ぎも、新しい番号も選べます。",
		[]string{"毎月10GB、5G対応", "今の電話番号のまま乗り換え（MNP）", "1GB単位でデータチャージ"},
	},
	"SIM-VOICE-20GB": {
		"音声SIM 20GB", "通話、SMSに、たっぷりのデータ通信。本人確認のうえ、SIMカードはお手元に届いてから開通します。",
		[]string{"毎月20GB、5G対応", "今の電話番号のまま乗り換え（MNP）", "1GB単位でデータチャージ"},
	},
	"SIM-DATA-20GB-SPRING": {"データSIM 20GB（春のキャンペーン）", "2025年4月末までのお申し込みで、データ量が4倍になります。", nil},
	"SIM-ACTIVATION":       {"SIM契約事務手数料", "1回線につき、初回のみかかります。", nil},
	"SIM-TOPUP-1GB":        {"データチャージ 1GB", "すぐに使える1GBを追加します。", nil},
	"VPN-USA":              {"VPNルーター アメリカ", "つなぐだけでサンフランシスコ経由の接続になる、設定済みのルーターです。", vpnBullets},
	"VPN-UK":               {"VPNルーター イギリス", "つなぐだけでロンドン経由の接続になる、設定済みのルーターです。", vpnBullets},
	"VPN-ACTIVATION":       {"VPN初期設定費", "ルーターの設定費と送料です。", nil},
}

// NextSteps says how to get online once a service is active, a step or a setting to a line.
func (p Product) NextSteps() (english, japanese string) {
	if !p.Service {
		return "", ""
	}
	switch p.Category {
	case "SIM":
		return simStepsEnglish, simStepsJapanese
	case "Internet":
		return "Connect your router to the fibre unit, and switch both on.\nWait five minutes, then join the Wi-Fi named on the router's label.",
			"ルーターを回線終端装置につなぎ、両方の電源を入れます。\n5分ほど待ってから、ルーターのラベルに記載のWi-Fiに接続してください。"
	default:
		return "Plug the VPN router into your home router, then join the Wi-Fi named on its label.",
			"VPNルーターをご自宅のルーターにつなぎ、ラベルに記載のWi-Fiに接続してください。"
	}
}

const (
	simStepsEnglish = `On an iPhone, install our APN profile. On Android, add an access point with these settings.
APN profile: https://kaitsu.example/apn
APN: mobile.kaitsu.example
User name: sample@kaitsu.example
Password: sample
Authentication: CHAP`
	simStepsJapanese = `iPhoneではAPN構成プロファイルをインストールしてください。Androidでは、次の内容でアクセスポイントを追加してください。
APN構成プロファイル：https://kaitsu.example/apn
APN：mobile.kaitsu.example
ユーザー名：sample@kaitsu.example
パスワード：sample
認証タイプ：CHAP`
)
