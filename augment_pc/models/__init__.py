"""The two models that users build. They only wire the other layers together."""
