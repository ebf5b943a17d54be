"""The mixed-integer programme of chapter 3. Each kind of device adds its variables and rows from its own file."""
