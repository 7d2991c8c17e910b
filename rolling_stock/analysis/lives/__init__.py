"""The lives of components, and the laws that fit them."""
