package db

import (
	"context"

	"gorm.io/gorm"
)

// RelinkUser stores a user's new Account, Contact, Customer Number and flag, and moves the orders of
// the former Account along. It returns ErrAccountTaken if another user has the new Account, and
// does nothing if the user was unlinked or relinked meanwhile.
func (s *Store) RelinkUser(ctx context.Context, user User, formerAccountID string) error {
	return s.with(ctx).Transaction(func(tx *gorm.DB) error {
		taken, err := exists(tx.Model(&User{}).Where("account_id = ? AND account_id <> '' AND id <> ?", user.AccountID, user.ID))
		if err != nil {
			return err
		}
		if taken {
			return ErrAccountTaken
		}
		columns := []string{"contact_id"}
		if user.AccountID != formerAccountID {
			columns = append(columns, "account_id", "customer_number", "flagged")
		}
		result := tx.Model(&User{ID: user.ID}).Where("account_id = ?", formerAccountID).Select(columns).Updates(user)
		if result.Error != nil {
			return result.Error
		}
		if result.RowsAffected == 0 {
			return nil
		}
		return tx.Model(&Order{}).Where("account_id = ?", formerAccountID).Update("account_id", user.AccountID).Error
	})
}
