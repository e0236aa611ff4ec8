/** An environment in which nothing of the machine's own AWS settings is found, and no metadata service is asked. */
export function awsEnv(settings) {
  const own = Object.entries(process.env).filter(([name]) => !name.startsWith("AWS_"));
  const nowhere = {
    AWS_CONFIG_FILE: "/nonexistent",
    AWS_SHARED_CREDENTIALS_FILE: "/nonexistent",
    AWS_EC2_METADATA_DISABLED: "true",
  };
  return { ...Object.fromEntries(own), ...nowhere, ...settings };
}
