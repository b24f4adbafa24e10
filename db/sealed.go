package db

import (
	"context"
	"encoding/json"
	"fmt"
	"reflect"

	"gorm.io/gorm/schema"

	"github.com/kaitsu/kaitsu/internal/sealing"
)

// GORM's serializers are global, so each statement carries its Store's keys in the context.
type keyringKey struct{}

func init() { schema.RegisterSerializer("sealed", sealedJSON{}) }

// sealedJSON stores a field tagged `serializer:sealed` as encrypted JSON, and its zero value as NULL.
type sealedJSON struct{}

func (sealedJSON) Value(ctx context.Context, _ *schema.Field, _ reflect.Value, value any) (any, error) {
	if v := reflect.ValueOf(value); !v.IsValid() || v.IsZero() {
		return []byte(nil), nil
	}
	plain, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	keys, _ := ctx.Value(keyringKey{}).(*sealing.Keyring)
	return keys.Seal(plain), nil
}

func (sealedJSON) Scan(ctx context.Context, field *schema.Field, row reflect.Value, stored any) error {
	value := reflect.New(field.FieldType)
	if sealed, _ := stored.([]byte); len(sealed) > 0 {
		keys, _ := ctx.Value(keyringKey{}).(*sealing.Keyring)
		plain, err := keys.Open(sealed)
		if err != nil {
			return fmt.Errorf("open %s.%s: %w", field.Schema.Table, field.DBName, err)
		}
		if err := json.Unmarshal(plain, value.Interface()); err != nil {
			return fmt.Errorf("read %s.%s: %w", field.Schema.Table, field.DBName, err)
		}
	}
	field.ReflectValueOf(ctx, row).Set(value.Elem())
	return nil
}

const resealBatch = 500

// Reseal seals every stored value again with the current key, and returns how many needed it.
// It is safe beside running replicas.
func (s *Store) Reseal(ctx context.Context) (total int, err error) {
	err = s.eachSealedColumn(ctx, func(table, key, column string) error {
		resealed, err := s.resealColumn(ctx, table, key, column)
		total += resealed
		return err
	})
	if err != nil {
		return total, err
	}
	return total, s.recordOnlyCurrentKey(ctx)
}

// CheckKeys returns an error if the keys cannot open a stored value. It tries the record of each key in use, and a sample of each column.
func (s *Store) CheckKeys(ctx context.Context) error {
	if err := s.checkKeyRecords(ctx); err != nil {
		return err
	}
	return s.eachSealedColumn(ctx, func(table, _, column string) error {
		type cell struct{ Sealed []byte }
		cells, err := find[cell](s.with(ctx).Table(table).Select(column + " AS sealed").Where("LENGTH(" + column + ") > 0").Limit(resealBatch))
		if err != nil {
			return err
		}
		for _, cell := range cells {
			if _, err := s.keys.Open(cell.Sealed); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *Store) eachSealedColumn(ctx context.Context, do func(table, key, column string) error) error {
	for _, model := range []any{&Request{}, &Order{}, &SIMLine{}, &Write{}, &Concern{}, &OperatorAction{}} {
		statement := s.with(ctx).Model(model).Statement
		if err := statement.Parse(model); err != nil {
			return err
		}
		for _, field := range statement.Schema.Fields {
			if field.TagSettings["SERIALIZER"] != "sealed" {
				continue
			}
			if err := do(statement.Schema.Table, statement.Schema.PrimaryFieldDBNames[0], field.DBName); err != nil {
				return fmt.Errorf("%s.%s: %w", statement.Schema.Table, field.DBName, err)
			}
		}
	}
	return nil
}

func (s *Store) resealColumn(ctx context.Context, table, key, column string) (int, error) {
	type cell struct {
		ID     string
		Sealed []byte
	}
	resealed := 0
	for after := ""; ; {
		query := s.with(ctx).Table(table).Select(key+" AS id", column+" AS sealed").
			Where("LENGTH(" + column + ") > 0").Order(key).Limit(resealBatch)
		if after != "" {
			query = query.Where(key+" > ?", after)
		}
		cells, err := find[cell](query)
		if err != nil {
			return resealed, err
		}
		if len(cells) == 0 {
			return resealed, nil
		}
		for _, cell := range cells {
			after = cell.ID
			if s.keys.Current(cell.Sealed) {
				continue
			}
			plain, err := s.keys.Open(cell.Sealed)
			if err != nil {
				return resealed, err
			}
			// A value that changed meanwhile is left as its writer sealed it.
			result := s.with(ctx).Table(table).Where(key+" = ? AND "+column+" = ?", cell.ID, cell.Sealed).Update(column, s.keys.Seal(plain))
			if result.Error != nil {
				return resealed, result.Error
			}
			resealed += int(result.RowsAffected)
		}
	}
}
