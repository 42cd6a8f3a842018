"""Where deliveries come from: the inbox, databases, SFTP and S3."""
