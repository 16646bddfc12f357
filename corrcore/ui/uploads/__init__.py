"""From uploaded files to a problem: one module per problem, each with `upload(form)`."""
