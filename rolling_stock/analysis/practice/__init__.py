"""What a depot does where no norm is known."""
