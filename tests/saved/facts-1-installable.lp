conflicts("mail-reader1:amd64=1","mail-reader2 [anywhere]").
depends("mail-extension:amd64=1","mail-reader1").
depends("mail-reader1:amd64=1","mail-transport-agent").
member("mail-extension #2","mail-extension:amd64=1").
member("mail-extension","mail-extension:amd64=1").
member("mail-reader1","mail-reader1:amd64=1").
member("mail-transport-agent","mail-transport-agent:amd64=1").
name("mail-extension:amd64=1","mail-extension").
name("mail-reader1:amd64=1","mail-reader1").
name("mail-transport-agent:amd64=1","mail-transport-agent").
package("mail-extension:amd64=1").
package("mail-reader1:amd64=1").
package("mail-transport-agent:amd64=1").
recommends("mail-reader1:amd64=1","mail-extension #2").
user_include("mail-extension").
