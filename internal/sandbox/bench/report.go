package bench

// Report holds the figures of the parts that ran, and is one flat object in JSON. Speeds and
// latencies are medians of the rounds. A name that ends in Ratio is Kaitsu's figure ÷ its reference.
type Report struct {
	Cores int `json:"cores"`
	*OrderFigures
	*CatalogFigures
	*StoredFigures
	*SlowFigures
	*MemoryFigures
	*AuditFigures
	*ClusterFigures
}

// OrderFigures compare whole orders with two floors: one with the SDK's defaults, and a tuned one with
// Kaitsu's settings. A whole order is placed, approved, activated and mailed.
type OrderFigures struct {
	FloorPerSecond       float64 `json:"floorPerSecond"`
	TunedFloorPerSecond  float64 `json:"tunedFloorPerSecond"`
	OrdersPerSecond      float64 `json:"ordersPerSecond"`
	ThroughputRatio      float64 `json:"throughputRatio"`
	TunedThroughputRatio float64 `json:"tunedThroughputRatio"`

	FloorP50Ms              float64 `json:"floorP50Ms"`
	TunedFloorP50Ms         float64 `json:"tunedFloorP50Ms"`
	ApproveToActivatedP50Ms float64 `json:"approveToActivatedP50Ms"`
	LatencyRatio            float64 `json:"latencyRatio"`
	TunedLatencyRatio       float64 `json:"tunedLatencyRatio"`

	SalesforceCallsPerOrder    float64 `json:"salesforceCallsPerOrder"`
	SalesforceEventsPerOrder   float64 `json:"salesforceEventsPerOrder"`
	PlatformModeEventsPerOrder float64 `json:"platformModeEventsPerOrder"`
	WHMCSCallsPerOrder         float64 `json:"whmcsCallsPerOrder"`

	HistoryEventsPerFloor float64 `json:"historyEventsPerFloor"`
	HistoryEventsPerOrder float64 `json:"historyEventsPerOrder"`
	HistoryBytesPerOrder  int64   `json:"historyBytesPerOrder"`
	// A state transition is one write of a workflow to Temporal's database.
	TransitionsPerFloor float64 `json:"stateTransitionsPerFloor"`
	TransitionsPerOrder float64 `json:"stateTransitionsPerOrder"`

	TemporalCPUMsPerFloor      float64 `json:"temporalCpuMsPerFloor,omitempty"`
	TemporalCPUMsPerTunedFloor float64 `json:"temporalCpuMsPerTunedFloor,omitempty"`
	TemporalCPUMsPerOrder      float64 `json:"temporalCpuMsPerOrder,omitempty"`
	// The sandbox is Kaitsu or the floor's worker, with the simulators and the load.
	SandboxCPUMsPerFloor      float64 `json:"sandboxCpuMsPerFloor,omitempty"`
	SandboxCPUMsPerTunedFloor float64 `json:"sandboxCpuMsPerTunedFloor,omitempty"`
	SandboxCPUMsPerOrder      float64 `json:"sandboxCpuMsPerOrder,omitempty"`
}

// CatalogFigures compare the cached catalog with the cheapest route.
type CatalogFigures struct {
	HealthzPerSecond   float64 `json:"healthzPerSecond"`
	CatalogPerSecond   float64 `json:"catalogPerSecond"`
	CatalogRatio       float64 `json:"catalogRatio"`
	CatalogVendorCalls int     `json:"catalogVendorCalls"`
}

// StoredFigures compare reads among many stored orders with reads among a tenth as many.
type StoredFigures struct {
	ReadFewP50Ms    float64 `json:"readAmongFewP50Ms"`
	ReadManyP50Ms   float64 `json:"readAmongManyP50Ms"`
	ReadRatio       float64 `json:"readRatio"`
	ListFewP50Ms    float64 `json:"listAmongFewP50Ms"`
	ListManyP50Ms   float64 `json:"listAmongManyP50Ms"`
	ListRatio       float64 `json:"listRatio"`
	ReadVendorCalls int     `json:"readVendorCalls"`
}

// SlowFigures compare whole orders against slow vendors with the same load against prompt ones.
type SlowFigures struct {
	PromptVendorsPerSecond float64 `json:"promptVendorsPerSecond"`
	SlowVendorsPerSecond   float64 `json:"slowVendorsPerSecond"`
	SlowVendorsRatio       float64 `json:"slowVendorsRatio"`
}

// MemoryFigures are the resident memory of one kaitsu serve. A peak is the most since it started.
type MemoryFigures struct {
	IdleMB                float64 `json:"idleMB"`
	LoadedMB              float64 `json:"loadedMB"`
	LoadedPeakMB          float64 `json:"loadedPeakMB"`
	LoginPeakMB           float64 `json:"loginPeakMB"`
	LoginBurstSeconds     float64 `json:"loginBurstSeconds"`
	ReadDuringLoginsP50Ms float64 `json:"readDuringLoginsP50Ms"`
	ReadDuringLoginsMaxMs float64 `json:"readDuringLoginsMaxMs"`
}

// AuditFigures compare an audit of many services with one of a tenth as many. Memory is the worker's peak.
type AuditFigures struct {
	FewSeconds  float64 `json:"auditOfFewSeconds"`
	ManySeconds float64 `json:"auditOfManySeconds"`
	TimeRatio   float64 `json:"auditTimeRatio"`
	FewCalls    int     `json:"auditOfFewCalls"`
	ManyCalls   int     `json:"auditOfManyCalls"`
	CallsRatio  float64 `json:"auditCallsRatio"`
	FewPeakMB   float64 `json:"auditOfFewPeakMB"`
	ManyPeakMB  float64 `json:"auditOfManyPeakMB"`
	MemoryRatio float64 `json:"auditMemoryRatio"`
}

// ClusterFigures are those of two API and two worker processes on PostgreSQL and a Temporal cluster.
type ClusterFigures struct {
	OrdersPerSecond         float64 `json:"clusterOrdersPerSecond"`
	ApproveToActivatedP50Ms float64 `json:"clusterApproveToActivatedP50Ms"`
	// AuditedOrders were each billed once and activated once. Anything else fails the part.
	AuditedOrders int `json:"clusterAuditedOrders"`

	KaitsuCPUMs   float64 `json:"clusterKaitsuCpuMsPerOrder,omitempty"`
	TemporalCPUMs float64 `json:"clusterTemporalCpuMsPerOrder,omitempty"`
	PostgresCPUMs float64 `json:"clusterPostgresCpuMsPerOrder,omitempty"`

	KaitsuStatements   float64 `json:"clusterKaitsuStatementsPerOrder"`
	TemporalStatements float64 `json:"clusterTemporalStatementsPerOrder"`
	KaitsuBytes        int64   `json:"clusterKaitsuBytesPerOrder"`
	TemporalBytes      int64   `json:"clusterTemporalBytesPerOrder"`
	WALBytes           int64   `json:"clusterWalBytesPerOrder"`
}
