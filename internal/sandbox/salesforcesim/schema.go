package salesforcesim

import "slices"

// FieldType is a field's type, as describe names it.
type FieldType string

// The field types.
const (
	TypeID        FieldType = "id"
	TypeReference FieldType = "reference"
	TypeString    FieldType = "string"
	TypeTextArea  FieldType = "textarea"
	TypeEmail     FieldType = "email"
	TypeURL       FieldType = "url"
	TypePicklist  FieldType = "picklist"
	TypeBoolean   FieldType = "boolean"
	TypeDouble    FieldType = "double"
	TypeCurrency  FieldType = "currency"
	TypeDate      FieldType = "date"
	TypeDateTime  FieldType = "datetime"
	TypeAddress   FieldType = "address"
	// TypeMultiPicklist holds its values joined by semicolons.
	TypeMultiPicklist FieldType = "multipicklist"
)

// Object is an sObject type of the org.
type Object struct {
	Name      string
	KeyPrefix string
	Fields    []Field
	// Added marks an object that the first release's package lacks.
	Added bool
}

// Field is a column of an Object.
type Field struct {
	Name string
	Type FieldType
	// Length bounds text, in characters. Text longer than 255 cannot be filtered or sorted on.
	Length int
	// Precision and Scale are the digits of a number: in all, and after the point.
	Precision, Scale int
	// Picklist holds the values of a picklist. Restricted refuses any other.
	Picklist   []string
	Restricted bool
	// Default is the value that a new record gets: a picklist value, or "true" for a checkbox.
	Default string
	// ReferenceTo is the parent's object, and ChildRelationship what a subquery on the parent selects from.
	ReferenceTo, ChildRelationship string
	// Compound names the address that the field is a part of.
	Compound string

	Required, Unique, ExternalID bool
	CreateOnly, ReadOnly         bool
	// Added marks a field that the first release's package lacks.
	Added bool
}

// Schema lists the objects of an org that has Kaitsu's package installed and has changed nothing.
func Schema() []Object {
	return []Object{
		sobject("Account", "001", accountFields()),
		sobject("Contact", "003", contactFields()),
		sobject("Opportunity", "006", opportunityFields()),
		sobject("Pricebook2", "01s", priceBookFields()),
		sobject("Product2", "01t", productFields()),
		sobject("PricebookEntry", "01u", priceBookEntryFields()),
		sobject("Order", "801", slices.Concat(orderFields(), activationFields(), simFields(), internetFields(), holdFields())),
		sobject("OrderItem", "802", orderItemFields()),
		sobject("Case", "500", caseFields()),
		sobject("Cancellation__c", "a00", cancellationFields()),
		{Name: provisionEvent, KeyPrefix: "e00", Fields: []Field{
			dateTime("CreatedDate").readOnly(), lookup("CreatedById", "User", "").readOnly(),
			text("OrderId__c", 18), text("IdemKey__c", 80), text("CorrelationId__c", 80),
		}},
		{Name: staffChangeEvent, KeyPrefix: "e01", Added: true, Fields: []Field{
			dateTime("CreatedDate").readOnly(), lookup("CreatedById", "User", "").readOnly(),
			text("OrderId__c", 18), text("ProductId__c", 18),
		}},
	}
}

const (
	provisionEvent   = "OrderProvisionRequested__e"
	staffChangeEvent = "StaffChange__e"
)

func accountFields() []Field {
	return slices.Concat([]Field{text("Name", 255).required(), text("Phone", 40)}, address("Billing"), []Field{
		// Not unique: orgs have duplicates, and Kaitsu must not guess between them.
		{Name: "Customer_Number__c", Type: TypeString, Length: 40, ExternalID: true},
		picklist("Dwelling_Type__c", "Home", "Apartment"),
		picklist("Internet_Tier__c", "1G", "100Mb"),
	})
}

func contactFields() []Field {
	return []Field{
		lookup("AccountId", "Account", "Contacts"),
		text("FirstName", 40), text("LastName", 80).required(), text("Name", 121).readOnly(),
		email("Email"), text("Phone", 40),
	}
}

func opportunityFields() []Field {
	return []Field{
		lookup("AccountId", "Account", "Opportunities"),
		text("Name", 120).required(),
		picklist("StageName", "Prospecting", "Qualification", "Closed Won", "Closed Lost").open().required(),
		date("CloseDate").required(), checkbox("IsClosed").readOnly(), checkbox("IsWon").readOnly(),
	}
}

func priceBookFields() []Field {
	return []Field{text("Name", 255).required(), checkbox("IsActive"), checkbox("IsStandard").readOnly()}
}

func productFields() []Field {
	return []Field{
		text("Name", 255).required(), text("ProductCode", 255), text("StockKeepingUnit", 180),
		textArea("Description", 4000), checkbox("IsActive"),
		picklist("Product2Categories1__c", "Internet", "SIM", "eSIM", "VPN", "Other"),
		checkbox("Portal_Catalog__c"),
		textArea("Portal_Description__c", 32768), textArea("Portal_Feature_Bullets__c", 32768),
		text("Portal_Name_JA__c", 255).added(),
		textArea("Portal_Description_JA__c", 32768).added(), textArea("Portal_Feature_Bullets_JA__c", 32768).added(),
		textArea("Portal_Next_Steps__c", 4000).added(), textArea("Portal_Next_Steps_JA__c", 4000).added(),
		{Name: "Portal_Hero_Image_URL__c", Type: TypeURL, Length: 255},
		text("Portal_Tags__c", 255), number("Portal_Sort_Order__c"),
		date("Portal_Valid_From__c"), date("Portal_Valid_Until__c"),
		billingCycle("Portal_Billing_Cycle__c"), number("Portal_Max_Quantity__c"),
		checkbox("Portal_Requires_Payment_Method__c").initially("true"),
		textArea("Portal_ConfigOptions_JSON__c", 32768),
		picklist("Portal_Eligibility_Dwelling__c", "Any", "Home", "Apartment"),
		picklist("Portal_Eligibility_Tier__c", "Any", "1G", "100Mb"),
		text("Portal_Eligibility_Region__c", 255),
		number("WHMCS_Product_Id__c"), textArea("WHMCS_Notes_Template__c", 32768),
		textArea("eSIM_Settings_JSON__c", 32768), picklist("Provisioning_Flow__c", "Billing", "SIM"),
		multiPicklist("Activation_Holds__c", "Identity", "Delivery", "Installation").added(),
	}
}

func priceBookEntryFields() []Field {
	return []Field{
		lookup("Pricebook2Id", "Pricebook2", "PricebookEntries").required().createOnly(),
		lookup("Product2Id", "Product2", "PricebookEntries").required().createOnly(),
		currency("UnitPrice").required(), checkbox("IsActive"), checkbox("UseStandardPrice"),
	}
}

func orderFields() []Field {
	return slices.Concat([]Field{
		lookup("AccountId", "Account", "Orders").required(), lookup("Pricebook2Id", "Pricebook2", "Orders"),
		lookup("OpportunityId", "Opportunity", "Orders"), date("EffectiveDate").required(),
		picklist("Status", "Draft", "Pending Review", "Approved", "Reactivate", "Rejected", "Cancelled", "Activated").required(),
		picklist("StatusCode", "Draft", "Activated").readOnly(),
		textArea("Description", 32000),
		lookup("BillToContactId", "Contact", ""), lookup("ShipToContactId", "Contact", ""),
	}, address("Billing"), address("Shipping"), []Field{
		text("OrderNumber", 30).readOnly(), currency("TotalAmount").readOnly(),
		picklist("Order_Type__c", "Internet", "eSIM", "SIM", "VPN", "Other"),
		text("Promo_Code__c", 80), requestKey(),
	})
}

func activationFields() []Field {
	return []Field{
		picklist("Activation_Status__c", "Not Started", "Activating", "Activated", "Failed").initially("Not Started"),
		picklist("Activation_Type__c", "Immediate", "Scheduled"), dateTime("Activation_Scheduled_At__c"),
		text("Activation_Error_Code__c", 80), text("Activation_Error_Message__c", 255),
		number("Activation_Attempt_Count__c"), dateTime("Last_Activation_At__c"),
		text("WHMCS_Order_ID__c", 40), text("ESIM_ICCID__c", 40),
	}
}

func simFields() []Field {
	return []Field{
		picklist("SIM_Type__c", "Physical SIM", "eSIM"), text("EID__c", 40), text("SIM_Product_Number__c", 40),
		checkbox("MNP_Application__c"), text("MNP_Reservation_Number__c", 40), date("MNP_Expiry_Date__c"),
		text("MNP_Phone_Number__c", 40),
		text("Porting_LastName_Kanji__c", 80), text("Porting_FirstName_Kanji__c", 80),
		text("Porting_LastName_Katakana__c", 80), text("Porting_FirstName_Katakana__c", 80),
		picklist("Porting_Gender__c", "Male", "Female", "Corporate/Other"), date("Porting_DateOfBirth__c"),
		text("MVNO_Account_Number__c", 80),
	}
}

func internetFields() []Field {
	return []Field{
		picklist("Internet_Plan_Tier__c", "Platinum_Gold", "Silver"),
		picklist("Access_Mode__c", "IPoE-HGW", "IPoE-BYOR", "PPPoE"), text("Service_Speed__c", 40),
		picklist("Installment_Plan__c", "One-time", "12-Month", "24-Month"), number("Installment_Months__c"),
		checkbox("Weekend_Install__c"),
	}
}

func holdFields() []Field {
	return []Field{
		dateTime("Identity_Verified_At__c").added(),
		dateTime("SIM_Delivered_At__c").added(), text("Shipment_Tracking__c", 80).added(),
		dateTime("Installed_At__c").added(), date("Installation_Date__c").added(),
		text("Waiting_For__c", 255).added(),
	}
}

func orderItemFields() []Field {
	return []Field{
		lookup("Product2Id", "Product2", "").createOnly(),
		lookup("OrderId", "Order", "OrderItems").required().createOnly(),
		lookup("PricebookEntryId", "PricebookEntry", "OrderItems").required().createOnly(),
		{Name: "Quantity", Type: TypeDouble, Precision: 18, Scale: 2, Required: true},
		currency("UnitPrice"), currency("ListPrice").readOnly(), currency("TotalPrice").readOnly(),
		text("Description", 255), text("OrderItemNumber", 30).readOnly(),
		picklist("Item_Type__c", "Service", "Installation", "Add-on"), billingCycle("Billing_Cycle__c"),
		textArea("ConfigOptions_JSON__c", 32768), text("WHMCS_Service_ID__c", 255),
	}
}

func caseFields() []Field {
	return []Field{
		text("CaseNumber", 30).readOnly(),
		lookup("AccountId", "Account", "Cases"), lookup("ContactId", "Contact", "Cases"),
		text("Subject", 255), textArea("Description", 32000),
		picklist("Status", "New", "Working", "Escalated", "Closed").open().initially("New"),
		picklist("Priority", "High", "Medium", "Low").open().initially("Medium"),
		picklist("Origin", "Phone", "Email", "Web").open(),
		picklist("Type", "Problem", "Question", "Other").open(),
		email("SuppliedEmail"), email("ContactEmail").readOnly(), checkbox("IsClosed").readOnly(),
		requestKey(),
	}
}

func cancellationFields() []Field {
	return []Field{
		text("Name", 80).readOnly(), lookup("Account__c", "Account", "Cancellations__r"),
		text("WHMCS_Service_ID__c", 40), text("Cancellation_Month__c", 7), textArea("Reason__c", 32768),
		requestKey(),
	}
}
