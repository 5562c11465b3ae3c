"""Gets the files of a source from a folder, an archive, a download or a repository."""
