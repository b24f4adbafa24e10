package salesforce

import "slices"

// Field is a Salesforce field that Kaitsu uses, under its default name.
type Field struct {
	Object string
	Name   string
	// Optional fields can be turned off in the mapping file.
	Optional bool
	// Values are the picklist values that Kaitsu knows, under their default names.
	Values []string
	// Created and Updated say whether Kaitsu writes the field on a new record, and on an existing one.
	Created, Updated bool
	// Amended means that Kaitsu changes the field for a customer, and that staff may edit it too.
	Amended bool
	// Length is the most characters that Kaitsu writes, or 0 where it sets no limit.
	Length int
	// Unique fields are what makes a create safe to repeat.
	Unique bool
	// AddedFor says what a field is for that the first release's package lacks. Such a field is
	// used only if the org has it.
	AddedFor string
}

// Added reports whether the field came after the first release's package.
func (f *Field) Added() bool { return f.AddedFor != "" }

// Fields lists every field that the mapping file can name.
func Fields() []Field {
	fields := make([]Field, len(allFields))
	for i, f := range allFields {
		fields[i] = *f
		fields[i].Values = slices.Clone(f.Values)
	}
	return fields
}

const (
	objectAccount      = "Account"
	objectProduct      = "Product2"
	objectOrder        = "Order"
	objectItem         = "OrderItem"
	objectCase         = "Case"
	objectCancellation = "Cancellation__c"
	objectRequest      = "OrderProvisionRequested__e"
	objectStaffChange  = "StaffChange__e"

	keyLength      = 80
	textLength     = 255
	longTextLength = 32000
)

var allFields []*Field

func required(object, name string) *Field {
	f := &Field{Object: object, Name: name}
	allFields = append(allFields, f)
	return f
}

func optional(object, name string) *Field {
	f := required(object, name)
	f.Optional = true
	return f
}

// added declares a field that an org has only once it has deployed a later package.
func added(object, name, purpose string) *Field {
	f := optional(object, name)
	f.AddedFor = purpose
	return f
}

func (f *Field) oneOf(values ...string) *Field { f.Values = values; return f }
func (f *Field) created() *Field               { f.Created = true; return f }
func (f *Field) updated() *Field               { f.Updated = true; return f }
func (f *Field) amended() *Field               { f.Amended = true; return f }
func (f *Field) upTo(length int) *Field        { f.Length = length; return f }

func requestKey(object string) *Field {
	f := required(object, "Portal_Request_Key__c").created().upTo(keyLength)
	f.Unique = true
	return f
}

func (f *Field) path() string { return f.Object + "." + f.Name }

var cycleLabels = []string{"One-time", "Monthly", "Quarterly", "Semiannually", "Annually", "Biennially", "Triennially"}

var (
	accountNumber   = required(objectAccount, "Customer_Number__c")
	accountDwelling = optional(objectAccount, "Dwelling_Type__c").oneOf("Home", "Apartment")
	accountTier     = optional(objectAccount, "Internet_Tier__c").oneOf("1G", "100Mb")
	accountRegion   = optional(objectAccount, "BillingState")
	// Only orgs with person accounts have it, so it is off until the mapping file turns it on.
	accountEmail = optional(objectAccount, "PersonEmail")
)

var (
	productSKU           = required(objectProduct, "StockKeepingUnit")
	productCategory      = required(objectProduct, "Product2Categories1__c").oneOf("Internet", "SIM", "VPN", "Other")
	productVisible       = required(objectProduct, "Portal_Catalog__c")
	productWHMCSID       = required(objectProduct, "WHMCS_Product_Id__c")
	productDescription   = optional(objectProduct, "Portal_Description__c")
	productBullets       = optional(objectProduct, "Portal_Feature_Bullets__c")
	productNameJA        = added(objectProduct, "Portal_Name_JA__c", "product names in Japanese")
	productDescriptionJA = added(objectProduct, "Portal_Description_JA__c", "product descriptions in Japanese")
	productBulletsJA     = added(objectProduct, "Portal_Feature_Bullets_JA__c", "product features in Japanese")
	productNextSteps     = added(objectProduct, "Portal_Next_Steps__c", "APN settings and other steps after activation")
	productNextStepsJA   = added(objectProduct, "Portal_Next_Steps_JA__c", "those steps in Japanese")
	productImage         = optional(objectProduct, "Portal_Hero_Image_URL__c")
	productTags          = optional(objectProduct, "Portal_Tags__c")
	productSortOrder     = optional(objectProduct, "Portal_Sort_Order__c")
	productValidFrom     = optional(objectProduct, "Portal_Valid_From__c")
	productValidUntil    = optional(objectProduct, "Portal_Valid_Until__c")
	productCycle         = optional(objectProduct, "Portal_Billing_Cycle__c").oneOf(cycleLabels...)
	productMaxQuantity   = optional(objectProduct, "Portal_Max_Quantity__c")
	productNeedsCard     = optional(objectProduct, "Portal_Requires_Payment_Method__c")
	productOptions       = optional(objectProduct, "Portal_ConfigOptions_JSON__c")
	productDwelling      = optional(objectProduct, "Portal_Eligibility_Dwelling__c").oneOf("Any", "Home", "Apartment")
	productTier          = optional(objectProduct, "Portal_Eligibility_Tier__c").oneOf("Any", "1G", "100Mb")
	productRegion        = optional(objectProduct, "Portal_Eligibility_Region__c")
	productNotes         = optional(objectProduct, "WHMCS_Notes_Template__c")
	productSIMSettings   = optional(objectProduct, "eSIM_Settings_JSON__c")
	productFlow          = optional(objectProduct, "Provisioning_Flow__c").oneOf("Billing", "SIM")
)

var (
	orderStatus      = required(objectOrder, "Status").created().oneOf("Pending Review", "Approved", "Reactivate", "Rejected", "Cancelled")
	orderKey         = requestKey(objectOrder)
	orderType        = optional(objectOrder, "Order_Type__c").created().oneOf("Internet", "eSIM", "SIM", "VPN", "Other")
	orderDescription = optional(objectOrder, "Description").created().upTo(longTextLength)
	orderPromoCode   = optional(objectOrder, "Promo_Code__c").created()
	orderOpportunity = optional(objectOrder, "OpportunityId").created()
	orderBilling     = address("Billing", "BillToContactId")
	orderShipping    = address("Shipping", "ShipToContactId")

	orderActivation   = required(objectOrder, "Activation_Status__c").created().updated().oneOf("Not Started", "Activating", "Activated", "Failed")
	orderWHMCSID      = required(objectOrder, "WHMCS_Order_ID__c").updated()
	orderTiming       = optional(objectOrder, "Activation_Type__c").created().oneOf(immediate, scheduled)
	orderScheduledAt  = optional(objectOrder, "Activation_Scheduled_At__c").created()
	orderErrorCode    = optional(objectOrder, "Activation_Error_Code__c").updated().upTo(80)
	orderErrorMessage = optional(objectOrder, "Activation_Error_Message__c").updated().upTo(textLength)
	orderAttempts     = optional(objectOrder, "Activation_Attempt_Count__c").updated()
	orderAttemptedAt  = optional(objectOrder, "Last_Activation_At__c").updated()
	orderICCID        = optional(objectOrder, "ESIM_ICCID__c").updated()

	orderSIMType    = optional(objectOrder, "SIM_Type__c").created().oneOf("Physical SIM", "eSIM")
	orderEID        = optional(objectOrder, "EID__c").created()
	orderCardNumber = optional(objectOrder, "SIM_Product_Number__c")

	portIn             = optional(objectOrder, "MNP_Application__c").created()
	portReservation    = optional(objectOrder, "MNP_Reservation_Number__c").created().amended()
	portExpiry         = optional(objectOrder, "MNP_Expiry_Date__c").created().amended()
	portPhone          = optional(objectOrder, "MNP_Phone_Number__c").created()
	portLastNameKanji  = optional(objectOrder, "Porting_LastName_Kanji__c").created()
	portFirstNameKanji = optional(objectOrder, "Porting_FirstName_Kanji__c").created()
	portLastNameKana   = optional(objectOrder, "Porting_LastName_Katakana__c").created()
	portFirstNameKana  = optional(objectOrder, "Porting_FirstName_Katakana__c").created()
	portGender         = optional(objectOrder, "Porting_Gender__c").created().oneOf("Male", "Female", "Corporate/Other")
	portBirth          = optional(objectOrder, "Porting_DateOfBirth__c").created()
	portMVNOAccount    = optional(objectOrder, "MVNO_Account_Number__c").created()

	orderPlanTier   = optional(objectOrder, "Internet_Plan_Tier__c").created().oneOf("Platinum_Gold", "Silver")
	orderAccessMode = optional(objectOrder, "Access_Mode__c").created().oneOf("IPoE-HGW", "IPoE-BYOR", "PPPoE")
	orderSpeed      = optional(objectOrder, "Service_Speed__c").created().upTo(40)
	orderPlan       = optional(objectOrder, "Installment_Plan__c").created().oneOf("One-time", "12-Month", "24-Month")
	orderPlanMonths = optional(objectOrder, "Installment_Months__c").created()
	orderWeekend    = optional(objectOrder, "Weekend_Install__c").created()
)

// The values of orderTiming.
const (
	immediate = "Immediate"
	scheduled = "Scheduled"
)

type addressFields struct{ street, city, state, postalCode, country, contact *Field }

func address(prefix, contact string) addressFields {
	return addressFields{
		street:     optional(objectOrder, prefix+"Street").created().upTo(textLength),
		city:       optional(objectOrder, prefix+"City").created().upTo(40),
		state:      optional(objectOrder, prefix+"State").created().upTo(80),
		postalCode: optional(objectOrder, prefix+"PostalCode").created().upTo(20),
		country:    optional(objectOrder, prefix+"Country").created(),
		contact:    optional(objectOrder, contact).created(),
	}
}

var (
	itemType       = optional(objectItem, "Item_Type__c").created().oneOf("Service", "Installation", "Add-on")
	itemCycle      = optional(objectItem, "Billing_Cycle__c").created().oneOf(cycleLabels...)
	itemOptions    = optional(objectItem, "ConfigOptions_JSON__c").created()
	itemServiceIDs = optional(objectItem, "WHMCS_Service_ID__c").updated().upTo(textLength)
)

var (
	caseKey         = requestKey(objectCase)
	caseSubject     = required(objectCase, "Subject").created().upTo(textLength)
	caseDescription = required(objectCase, "Description").created().upTo(longTextLength)
	caseEmail       = optional(objectCase, "SuppliedEmail").created()
)

var (
	cancellationKey     = requestKey(objectCancellation)
	cancellationAccount = required(objectCancellation, "Account__c").created()
	cancellationService = required(objectCancellation, "WHMCS_Service_ID__c").created()
	cancellationMonth   = required(objectCancellation, "Cancellation_Month__c").created()
	cancellationReason  = optional(objectCancellation, "Reason__c").created().upTo(longTextLength)
)

var (
	requestOrderID     = required(objectRequest, "OrderId__c")
	requestCorrelation = optional(objectRequest, "CorrelationId__c")
)

// Only SF_EVENTS_MODE=platform uses these. An event has one or the other.
var (
	changedOrderID   = required(objectStaffChange, "OrderId__c")
	changedProductID = required(objectStaffChange, "ProductId__c")
)
