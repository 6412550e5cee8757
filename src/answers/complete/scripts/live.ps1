# TAB completion for @NAME@, made by Underlay. It asks the program at each TAB.

Register-ArgumentCompleter -Native -CommandName ('@NAMES@' -split ' ') -ScriptBlock {
    param($word, $command, $cursor)
    # The extent of the command ends at its last word, and the cursor may be past that.
    $at = $cursor - $command.Extent.StartOffset
    $line = $command.Extent.Text.PadRight($at)
    $program = @(@PROGRAM@)
    if (-not $program) { $program = @($command.GetCommandName()) }
    $request = @($program | Select-Object -Skip 1) + @(
        '--underlay-complete', '1', 'shell=powershell',
        ('line=' + [uri]::EscapeDataString($line.Substring(0, $at))),
        ('rest=' + [uri]::EscapeDataString($line.Substring($at))),
        ('columns=' + $Host.UI.RawUI.WindowSize.Width))
    $status = $global:LASTEXITCODE
    $reply = @(try { & $program[0] @request 2>$null } catch { })
    $global:LASTEXITCODE = $status
    if (-not $reply -or $reply[0] -ne 'underlay 1') { return }
    foreach ($row in $reply | Select-Object -Skip 1) {
        $text, $label, $tooltip = $row.Split("`t") | ForEach-Object { [uri]::UnescapeDataString($_) }
        [System.Management.Automation.CompletionResult]::new($text, $label, 'ParameterValue', $tooltip)
    }
}
