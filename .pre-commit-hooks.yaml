- id: ucri2gen-check
  name: ucri2gen check
  description: Fail if generated bindings are stale, or schemas differ from their lock.
  entry: ucri2gen check
  language: python
  pass_filenames: false
  always_run: true
- id: ucri2gen-lint
  name: ucri2gen lint
  description: Check schemas against the standard's rules for authors.
  entry: ucri2gen lint
  language: python
  pass_filenames: false
  files: \.(json|md|toml)$
