"""What chat, meeting and transcription services export.

An export in plain text is a row of `logs.LAYOUTS`. An export in JSON is a module with
`read(document)`, which returns its records, or None if the document is not that service's. It is
listed in `JSON_READERS`.
"""

from tflex.storage.formats.services import assemblyai, aws, rev_ai, slack, whisper

JSON_READERS = (assemblyai.read, aws.read, rev_ai.read, slack.read, whisper.read)
