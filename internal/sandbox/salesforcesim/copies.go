package salesforcesim

import "maps"

// CopyOrder adds copies of an Order without its lines, for a benchmark that needs a long history.
// They raise no event and do not outlast a restart. The nth has the id idOf(n).
func (o *Org) CopyOrder(id string, copies int, idOf func(n int) string) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	orders := o.tables["order"]
	original, err := orders.get(id)
	if err != nil {
		return err
	}
	for n := range copies {
		copied := maps.Clone(original)
		copied["Id"] = idOf(n)
		orders.put(copied.id(), copied)
	}
	return nil
}
