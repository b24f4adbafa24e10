package recorder

import (
	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/taskqueue/v1"
	"go.temporal.io/sdk/converter"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/kaitsu/kaitsu/internal/sealing"
)

// anonymize takes out what names the machine, and seals the payloads anew.
func anonymize(recorded *history.History, from, to *sealing.Keyring) error {
	return protorange.Range(recorded.ProtoReflect(), func(path protopath.Values) error {
		message, ok := path.Index(-1).Value.Interface().(protoreflect.Message)
		if !ok {
			return nil
		}
		if identity := message.Descriptor().Fields().ByName("identity"); identity != nil && message.Has(identity) {
			message.Set(identity, protoreflect.ValueOfString("kaitsu"))
		}
		switch part := message.Interface().(type) {
		case *taskqueue.TaskQueue:
			if part.GetKind() == enums.TASK_QUEUE_KIND_STICKY {
				part.Name = "sticky"
			}
		case *common.Payload:
			if string(part.GetMetadata()[converter.MetadataEncoding]) == "binary/encrypted" {
				plain, err := from.Open(part.GetData())
				part.Data = to.Seal(plain)
				return err
			}
		}
		return nil
	})
}
